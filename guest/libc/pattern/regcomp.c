/* Compiles basic and extended regular expressions, by recursive descent. */
#include <ctype.h>
#include <limits.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"
#include "pattern.h"

enum { MAX_STEPS = 100000, MAX_DEPTH = 1000, UNBOUNDED = -1 };

struct compiler {
	const char *next;
	int flags;
	step *steps;
	int count, capacity;
	int groups, depth;
	int loops; /* each has a slot with a negative number */
	int has_backreference;
	jmp_buf failed;
};

static void parse_alternatives(struct compiler *);

/* Makes room for steps at an index, and returns the first. */
static step *insert(struct compiler *c, int at, int count)
{
	if (c->count + count > c->capacity) {
		c->capacity = 2 * (c->count + count);
		step *larger = c->count + count > MAX_STEPS ? NULL : realloc(c->steps, c->capacity * sizeof *larger);
		if (!larger)
			longjmp(c->failed, REG_ESPACE);
		c->steps = larger;
	}
	memmove(c->steps + at + count, c->steps + at, (c->count - at) * sizeof(step));
	c->count += count;
	return c->steps + at;
}

static void emit(struct compiler *c, step s) { *insert(c, c->count, 1) = s; }

/* Puts a BRANCH before the steps from start on, whose target is some steps past their end. */
static void branch_around(struct compiler *c, int start, int beyond)
{
	step *s = insert(c, start, 1);

	*s = (step){BRANCH, c->count - start + beyond};
}

/* Returns the length of an operator, if it comes next. In a basic expression these need a backslash. */
static int sees(const struct compiler *c, char operator)
{
	if (c->flags & REG_EXTENDED)
		return c->next[0] == operator;
	return c->next[0] == '\\' && c->next[1] == operator ? 2 : 0;
}

static int accept(struct compiler *c, char operator)
{
	int length = sees(c, operator);

	c->next += length;
	return length;
}

static int at_end_of_branch(const struct compiler *c)
{
	return !*c->next || sees(c, '|') || (sees(c, ')') && (c->depth > 0 || !(c->flags & REG_EXTENDED)));
}

static void emit_set(struct compiler *c, char_set set, int inverted)
{
	if (c->flags & REG_ICASE)
		for (int letter = 'a'; letter <= 'z'; letter++)
			if (HAS(set, letter) || HAS(set, toupper(letter))) {
				ADD(set, letter);
				ADD(set, toupper(letter));
			}
	if (inverted && c->flags & REG_NEWLINE)
		ADD(set, '\n');
	if (inverted)
		for (size_t i = 0; i < sizeof set.bits; i++)
			set.bits[i] ^= 0xff;
	emit(c, (step){ONE_OF, .set = set});
}

static void parse_group(struct compiler *c)
{
	int group = ++c->groups;

	if (++c->depth > MAX_DEPTH)
		longjmp(c->failed, REG_ESPACE);
	emit(c, (step){SAVE, .slot = 2 * group});
	parse_alternatives(c);
	if (!accept(c, ')'))
		longjmp(c->failed, REG_EPAREN);
	emit(c, (step){SAVE, .slot = 2 * group + 1});
	c->depth--;
}

static void parse_bracket(struct compiler *c)
{
	char_set set = {{0}};
	int inverted = *c->next == '^';

	c->next += inverted;
	int error = __parse_bracket(&c->next, &set, 0);
	if (error)
		longjmp(c->failed, error);
	emit_set(c, set, inverted);
}

static void parse_atom(struct compiler *c)
{
	char_set set = {{0}};
	int extended = c->flags & REG_EXTENDED;

	if (accept(c, '(')) {
		parse_group(c);
		return;
	}
	if (sees(c, '{') || (extended && strchr("*+?", *c->next)))
		longjmp(c->failed, REG_BADRPT);
	char first = *c->next++;
	if (first == '[') {
		parse_bracket(c);
	} else if (first == '.') {
		emit_set(c, set, 1);
	} else if (first == '$' && (extended || at_end_of_branch(c))) {
		emit(c, (step){LINE_END});
	} else if (first == '\\' && *c->next >= '1' && *c->next <= '9') {
		if (*c->next - '0' > c->groups)
			longjmp(c->failed, REG_ESUBREG);
		emit(c, (step){BACKREFERENCE, .slot = 2 * (*c->next++ - '0')});
		c->has_backreference = 1;
	} else {
		if (first == '\\' && !(first = *c->next++))
			longjmp(c->failed, REG_EESCAPE);
		ADD(set, first);
		emit_set(c, set, 0);
	}
}

static void make_loop(struct compiler *c, int start)
{
	int slot = -++c->loops;

	*insert(c, start, 1) = (step){SAVE, .slot = slot};
	branch_around(c, start, 1);
	emit(c, (step){REPEAT, start - c->count, slot});
}

/* Replaces the steps from start on with copies: min that must match, and then optional ones or a loop. */
static void repeat(struct compiler *c, int start, int min, int max)
{
	int length = c->count - start, copies = max == UNBOUNDED ? min + 1 : max;

	for (int i = 1; i < copies; i++) {
		step *copy = insert(c, c->count, length);

		memcpy(copy, c->steps + start, length * sizeof *copy);
	}
	if (max == UNBOUNDED)
		make_loop(c, start + min * length);
	else if (max == 0)
		c->count = start;
	for (int i = max - 1; i >= min; i--)
		branch_around(c, start + i * length, 0);
}

static int parse_count(struct compiler *c, int absent)
{
	char *end;

	if (!isdigit((unsigned char)*c->next))
		return absent;
	long count = strtol(c->next, &end, 10);
	if (count > RE_DUP_MAX)
		longjmp(c->failed, REG_BADBR);
	c->next = end;
	return count;
}

static void parse_interval(struct compiler *c, int start)
{
	int min = parse_count(c, -1), max = min;

	if (*c->next == ',') {
		c->next++;
		max = parse_count(c, UNBOUNDED);
	}
	if (!accept(c, '}'))
		longjmp(c->failed, strchr(c->next, '}') ? REG_BADBR : REG_EBRACE);
	if (min < 0 || (max != UNBOUNDED && max < min))
		longjmp(c->failed, REG_BADBR);
	repeat(c, start, min, max);
}

static void parse_piece(struct compiler *c)
{
	int start = c->count;

	for (parse_atom(c);;) {
		if (*c->next == '*') {
			c->next++;
			repeat(c, start, 0, UNBOUNDED);
		} else if (accept(c, '+')) {
			repeat(c, start, 1, UNBOUNDED);
		} else if (accept(c, '?')) {
			repeat(c, start, 0, 1);
		} else if (accept(c, '{')) {
			parse_interval(c, start);
		} else {
			return;
		}
	}
}

static void parse_branch(struct compiler *c)
{
	for (const char *first = c->next; !at_end_of_branch(c);)
		if (*c->next == '^' && (c->next == first || c->flags & REG_EXTENDED)) {
			c->next++;
			emit(c, (step){LINE_START});
		} else {
			parse_piece(c);
		}
}

static void parse_alternatives(struct compiler *c)
{
	int start = c->count;

	for (parse_branch(c); accept(c, '|');) {
		branch_around(c, start, 1);
		int jump = c->count;
		emit(c, (step){JUMP});
		parse_branch(c);
		c->steps[jump].target = c->count - jump;
	}
}

static int compile(struct compiler *c)
{
	int error = setjmp(c->failed);

	if (error)
		return error;
	parse_alternatives(c);
	emit(c, (step){ACCEPT});
	return *c->next ? REG_EPAREN : 0;
}

int regcomp(regex_t *regex, const char *pattern, int flags)
{
	struct compiler c = {pattern, flags};
	int error = compile(&c), group_slots = 2 * (c.groups + 1);

	if (error) {
		free(c.steps);
		return error;
	}
	/* Now that the groups are counted, the loops' slots can follow theirs. */
	for (int i = 0; i < c.count; i++)
		if (c.steps[i].slot < 0)
			c.steps[i].slot = group_slots - 1 - c.steps[i].slot;
	*regex = (regex_t){c.groups, c.steps, c.count, group_slots + c.loops, flags, c.has_backreference};
	return 0;
}

void regfree(regex_t *regex) { free(regex->__steps); }

size_t regerror(int error, const regex_t *regex, char *to, size_t size)
{
	static const char *const messages[] = {
		"No error", "No match", "Invalid regular expression", "Invalid collating element", "Invalid character class",
		"Trailing backslash", "Invalid back-reference", "Unmatched [", "Unmatched parenthesis", "Unmatched {",
		"Invalid count between braces", "Invalid range", "Out of memory", "Nothing to repeat",
	};
	const char *message = (unsigned)error < COUNT(messages) ? messages[error] : "Unknown error";

	if (size > 0)
		strncat(strcpy(to, ""), message, size - 1);
	return strlen(message) + 1;
}
