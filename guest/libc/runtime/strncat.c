#include <string.h>

char *strncat(char *to, const char *from, size_t count)
{
	char *end = to + strlen(to);

	for (; count != 0 && *from; count--)
		*end++ = *from++;
	*end = 0;
	return to;
}
