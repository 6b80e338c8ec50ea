/* Splits strings at separators. */
#include <string.h>

static char *next_token(char *s, const char *separators, char **rest)
{
	if (!s && !(s = *rest))
		return NULL;
	s += strspn(s, separators);
	*rest = s + strcspn(s, separators);
	if (**rest)
		*(*rest)++ = 0;
	return *s ? s : NULL;
}

char *strtok_r(char *s, const char *separators, char **rest) { return next_token(s, separators, rest); }

char *strtok(char *s, const char *separators)
{
	static char *rest;

	return next_token(s, separators, &rest);
}

char *strsep(char **rest, const char *separators)
{
	char *field = *rest;

	if (field && (*rest = strpbrk(field, separators)))
		*(*rest)++ = 0;
	return field;
}
