#include <fnmatch.h>
#include "pattern.h"

/* Reports whether only the character itself can match the one at s. */
static int is_protected(const char *s, const char *start, int flags)
{
	if (*s == '.' && flags & FNM_PERIOD)
		return s == start || (s[-1] == '/' && flags & FNM_PATHNAME);
	return !*s || (*s == '/' && flags & FNM_PATHNAME);
}

/* Matches one character against anything but a *. Returns the rest of the pattern, or null. */
static const char *match_one(const char *p, char c, int protected, int flags)
{
	if (*p == '?')
		return protected ? NULL : p + 1;
	if (*p == '[') {
		char_set set = {{0}};
		int inverted = p[1] == '!' || p[1] == '^';
		const char *rest = p + 1 + inverted;
		int error = __parse_bracket(&rest, &set, !(flags & FNM_NOESCAPE));

		/* A [ that is never closed stands for itself. */
		if (error != REG_EBRACK)
			return !error && !protected && HAS(set, c) != inverted ? rest : NULL;
	}
	if (*p == '\\' && !(flags & FNM_NOESCAPE))
		p++;
	return c && *p == c ? p + 1 : NULL;
}

/* After a mismatch it is enough to let the latest * take one more character. */
int fnmatch(const char *p, const char *name, int flags)
{
	const char *s = name, *after_star = NULL, *star_end = NULL;

	while (*p || *s) {
		if (*p == '*' && !(*s == '.' && is_protected(s, name, flags))) {
			after_star = ++p;
			star_end = s;
		} else if ((p = match_one(p, *s, is_protected(s, name, flags), flags))) {
			s++;
		} else if (after_star && !is_protected(star_end, name, flags)) {
			p = after_star;
			s = ++star_end;
		} else {
			return FNM_NOMATCH;
		}
	}
	return 0;
}
