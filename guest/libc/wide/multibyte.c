/* Converts between bytes and wide characters. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include "../internal.h"

#define IS_BYTE(c) ((unsigned long)(c) <= 255)

wint_t btowc(int c) { return c == EOF ? WEOF : (unsigned char)c; }
int wctob(wint_t c) { return IS_BYTE(c) ? (int)c : EOF; }
int mbsinit(const mbstate_t *state) { return 1; }

int mbtowc(wchar_t *to, const char *s, size_t count)
{
	if (!s)
		return 0;
	if (count == 0)
		return -1;
	if (to)
		*to = (unsigned char)*s;
	return *s != 0;
}

int wctomb(char *to, wchar_t c)
{
	if (!to)
		return 0;
	if (!IS_BYTE(c))
		return __fail(EILSEQ);
	*to = c;
	return 1;
}

size_t mbstowcs(wchar_t *to, const char *s, size_t room)
{
	size_t count = 0;

	if (!to)
		return strlen(s);
	while (count < room && (to[count] = (unsigned char)s[count]) != 0)
		count++;
	return count;
}

size_t wcstombs(char *to, const wchar_t *s, size_t room)
{
	size_t count = 0;

	for (char unused; !to || count < room; count++) {
		if (wctomb(to ? to + count : &unused, s[count]) < 0)
			return -1;
		if (!s[count])
			break;
	}
	return count;
}

int mblen(const char *s, size_t count) { return mbtowc(NULL, s, count); }
size_t mbrlen(const char *s, size_t count, mbstate_t *state) { return mbrtowc(NULL, s, count, state); }
size_t mbrtowc(wchar_t *to, const char *s, size_t count, mbstate_t *state) { return s && count == 0 ? -2 : mbtowc(to, s, count); }
size_t wcrtomb(char *to, wchar_t c, mbstate_t *state) { return to ? wctomb(to, c) : 1; }

size_t mbsrtowcs(wchar_t *to, const char **s, size_t room, mbstate_t *state)
{
	size_t count = mbstowcs(to, *s, room);

	if (to)
		*s = count < room ? NULL : *s + count;
	return count;
}

size_t wcsrtombs(char *to, const wchar_t **s, size_t room, mbstate_t *state)
{
	size_t count = wcstombs(to, *s, room);

	if (to && count != (size_t)-1)
		*s = count < room ? NULL : *s + count;
	return count;
}
