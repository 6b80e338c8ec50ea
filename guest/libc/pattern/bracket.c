#include <ctype.h>
#include <string.h>
#include "../internal.h"
#include "pattern.h"

static int add_class(char_set *set, const char *name, size_t length)
{
	static const struct {
		char name[7];
		int (*has)(int);
	} classes[] = {
		{"alnum", isalnum}, {"alpha", isalpha}, {"blank", isblank}, {"cntrl", iscntrl},
		{"digit", isdigit}, {"graph", isgraph}, {"lower", islower}, {"print", isprint},
		{"punct", ispunct}, {"space", isspace}, {"upper", isupper}, {"xdigit", isxdigit},
	};

	for (size_t i = 0; i < COUNT(classes); i++)
		if (strlen(classes[i].name) == length && memcmp(classes[i].name, name, length) == 0) {
			for (int c = 0; c < 128; c++)
				if (classes[i].has(c))
					ADD(*set, c);
			return 0;
		}
	return REG_ECTYPE;
}

/* Reads one character, which may be written [.c.] or [=c=]. Returns it, or a REG_ error negated. */
static int read_member(const char **pattern, int has_escapes)
{
	const unsigned char *p = (const unsigned char *)*pattern;

	if (p[0] == '[' && (p[1] == '.' || p[1] == '=')) {
		if (!p[2] || p[3] != p[1] || p[4] != ']')
			return -REG_ECOLLATE;
		*pattern += 5;
		return p[2];
	}
	if (*p == '\\' && has_escapes)
		p++;
	*pattern = (const char *)p + 1;
	return *p ? *p : -REG_EBRACK;
}

int __parse_bracket(const char **pattern, char_set *set, int has_escapes)
{
	const char *p = *pattern;

	/* A ] that comes first is a member. */
	do {
		if (p[0] == '[' && p[1] == ':') {
			const char *end = strstr(p + 2, ":]");
			int error = end ? add_class(set, p + 2, end - (p + 2)) : REG_EBRACK;

			if (error)
				return error;
			p = end + 2;
			continue;
		}
		int first = read_member(&p, has_escapes), last = first;
		if (first > 0 && p[0] == '-' && p[1] != ']') {
			p++;
			last = read_member(&p, has_escapes);
		}
		if (last < 0 || last < first)
			return last < 0 ? -last : REG_ERANGE;
		for (int c = first; c <= last; c++)
			ADD(*set, c);
	} while (*p != ']');
	*pattern = p + 1;
	return 0;
}
