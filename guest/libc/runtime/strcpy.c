#include <string.h>

char *strcpy(char *to, const char *from)
{
	for (size_t i = 0; (to[i] = from[i]) != 0; i++)
		continue;
	return to;
}
