/* Strings and blocks of wide characters. */
#include <string.h>
#include <wchar.h>

wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t count) { return memcpy(to, from, count * sizeof *to); }
wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t count) { return memmove(to, from, count * sizeof *to); }

wchar_t *wmemset(wchar_t *to, wchar_t c, size_t count)
{
	while (count > 0)
		to[--count] = c;
	return to;
}

wchar_t *wmemchr(const wchar_t *s, wchar_t c, size_t count)
{
	for (; count > 0; count--, s++)
		if (*s == c)
			return (wchar_t *)s;
	return NULL;
}

int wmemcmp(const wchar_t *a, const wchar_t *b, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (a[i] != b[i])
			return a[i] < b[i] ? -1 : 1;
	return 0;
}

static size_t bounded_length(const wchar_t *s, size_t limit)
{
	const wchar_t *end = wmemchr(s, 0, limit);

	return end ? (size_t)(end - s) : limit;
}

size_t wcslen(const wchar_t *s) { return bounded_length(s, -1); }
wchar_t *wcscpy(wchar_t *to, const wchar_t *from) { return wmemcpy(to, from, wcslen(from) + 1); }
wchar_t *wcscat(wchar_t *to, const wchar_t *from) { return wcsncat(to, from, -1); }
int wcscmp(const wchar_t *a, const wchar_t *b) { return wmemcmp(a, b, wcslen(a) + 1); }
wchar_t *wcschr(const wchar_t *s, wchar_t c) { return wmemchr(s, c, wcslen(s) + 1); }

wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t count)
{
	return wmemcpy(wmemset(to, 0, count), from, bounded_length(from, count));
}

wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t count)
{
	count = bounded_length(from, count);
	wmemcpy(to + wcslen(to), from, count)[count] = 0;
	return to;
}

int wcsncmp(const wchar_t *a, const wchar_t *b, size_t count)
{
	size_t length = bounded_length(a, count);

	return wmemcmp(a, b, length < count ? length + 1 : count);
}

wchar_t *wcsrchr(const wchar_t *s, wchar_t c)
{
	for (size_t i = wcslen(s) + 1; i-- > 0;)
		if (s[i] == c)
			return (wchar_t *)s + i;
	return NULL;
}

wchar_t *wcsstr(const wchar_t *s, const wchar_t *part)
{
	for (size_t length = wcslen(part); wcsncmp(s, part, length) != 0; s++)
		if (!*s)
			return NULL;
	return (wchar_t *)s;
}
