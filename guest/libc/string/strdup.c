#include <stdlib.h>
#include <string.h>

static char *duplicate(const char *s, size_t length)
{
	char *copy = malloc(length + 1);

	if (!copy)
		return NULL;
	copy[length] = 0;
	return memcpy(copy, s, length);
}

char *strdup(const char *s) { return duplicate(s, strlen(s)); }

char *strndup(const char *s, size_t limit)
{
	const char *end = memchr(s, 0, limit);

	return duplicate(s, end ? (size_t)(end - s) : limit);
}
