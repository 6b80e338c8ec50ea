/* Small functions from System V and Berkeley. */
#include <strings.h>
#include "../internal.h"

char *index(const char *s, int c) { return strchr(s, c); }
char *rindex(const char *s, int c) { return strrchr(s, c); }
char *stpcpy(char *to, const char *from) { return to + strlen(strcpy(to, from)); }

void *memccpy(void *to, const void *from, int last, size_t count)
{
	const char *found = memchr(from, last, count);

	if (found)
		count = found + 1 - (const char *)from;
	memcpy(to, from, count);
	return found ? (char *)to + count : NULL;
}

int ffs(int bits)
{
	for (int i = 0; i < 32; i++)
		if (bits >> i & 1)
			return i + 1;
	return 0;
}

void swab(const void *from, void *to, ssize_t count)
{
	for (ssize_t i = 0; i + 1 < count; i += 2) {
		char first = ((const char *)from)[i];

		((char *)to)[i] = ((const char *)from)[i + 1];
		((char *)to)[i + 1] = first;
	}
}
