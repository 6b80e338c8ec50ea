/*
 * Runs a compiled expression by backtracking, and keeps the longest match at the first position that has one.
 * Without back-references no branch is tried twice at one position, so the time is linear in the length of the text.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include "pattern.h"

/* Something to do on backtracking: to go on from a step, or if there is none, to restore a slot. */
struct choice {
	const step *step;
	int position, slot;
};

struct matcher {
	const regex_t *regex;
	const char *text;
	int flags;
	int *slots, *best; /* best[1] is the end of the longest match so far, or -1 */
	unsigned char *tried; /* a bit for each step at each position, or null */
	struct choice *choices;
	size_t count, capacity;
	int out_of_memory;
};

static int push(struct matcher *m, struct choice c)
{
	if (m->count == m->capacity) {
		m->capacity = 2 * m->count + 64;
		struct choice *larger = realloc(m->choices, m->capacity * sizeof *larger);
		if (!larger) {
			m->out_of_memory = 1;
			return 0;
		}
		m->choices = larger;
	}
	m->choices[m->count++] = c;
	return 1;
}

static int is_first_try(struct matcher *m, const step *s, int position)
{
	if (!m->tried)
		return 1;
	size_t index = s - m->regex->__steps;
	unsigned char *byte = m->tried + position * (m->regex->__step_count / 8 + 1) + index / 8, bit = 1 << index % 8;
	int first = !(*byte & bit);
	*byte |= bit;
	return first;
}

/* Returns the position after a repetition of a group's text, or -1. */
static int match_again(const struct matcher *m, const int *group, int position)
{
	if (group[0] < 0 || group[1] < group[0])
		return -1;
	for (int i = group[0]; i < group[1]; i++) {
		unsigned char a = m->text[i], b = m->text[position++];

		if (m->regex->__flags & REG_ICASE ? tolower(a) != tolower(b) : a != b)
			return -1;
	}
	return position;
}

/* Follows steps until one fails or accepts. */
static void follow(struct matcher *m, const step *s, int position)
{
	int by_lines = m->regex->__flags & REG_NEWLINE;

	for (int going = 1; going; s++) {
		char c = m->text[position];

		switch (s->operation) {
		case ONE_OF:
			going = c && HAS(s->set, c);
			position++;
			break;
		case LINE_START:
			going = position == 0 ? !(m->flags & REG_NOTBOL) : by_lines && m->text[position - 1] == '\n';
			break;
		case LINE_END:
			going = !c ? !(m->flags & REG_NOTEOL) : by_lines && c == '\n';
			break;
		case BACKREFERENCE:
			position = match_again(m, m->slots + s->slot, position);
			going = position >= 0;
			break;
		case SAVE:
			going = push(m, (struct choice){NULL, m->slots[s->slot], s->slot});
			m->slots[s->slot] = position;
			break;
		case BRANCH:
			going = is_first_try(m, s, position) && push(m, (struct choice){s + s->target, position});
			break;
		case JUMP:
			s += s->target - 1;
			break;
		case REPEAT:
			if (position != m->slots[s->slot])
				s += s->target - 1;
			break;
		case ACCEPT:
			m->slots[1] = position;
			if (position > m->best[1])
				memcpy(m->best, m->slots, m->regex->__slot_count * sizeof *m->best);
			return;
		}
	}
}

static int search(struct matcher *m, int length)
{
	for (int start = 0; start <= length; start++) {
		m->slots[0] = start;
		follow(m, m->regex->__steps, start);
		while (m->count > 0 && !m->out_of_memory && m->best[1] < length) {
			struct choice c = m->choices[--m->count];

			if (c.step)
				follow(m, c.step, c.position);
			else
				m->slots[c.slot] = c.position;
		}
		if (m->out_of_memory || m->best[1] >= 0)
			return m->out_of_memory ? REG_ESPACE : 0;
	}
	return REG_NOMATCH;
}

int regexec(const regex_t *regex, const char *text, size_t count, regmatch_t *matches, int flags)
{
	size_t length = strlen(text), slots_size = 2 * regex->__slot_count * sizeof(int);
	struct matcher m = {regex, text, flags, malloc(slots_size)};
	int result = REG_ESPACE;

	if (!regex->__has_backreference)
		m.tried = calloc(length + 1, regex->__step_count / 8 + 1);
	if (m.slots && (m.tried || regex->__has_backreference)) {
		memset(m.slots, -1, slots_size);
		m.best = m.slots + regex->__slot_count;
		result = search(&m, length);
	}
	if (result == 0 && !(regex->__flags & REG_NOSUB))
		for (size_t i = 0; i < count; i++)
			matches[i] = i <= regex->re_nsub ? (regmatch_t){m.best[2 * i], m.best[2 * i + 1]} : (regmatch_t){-1, -1};
	free(m.slots);
	free(m.tried);
	free(m.choices);
	return result;
}
