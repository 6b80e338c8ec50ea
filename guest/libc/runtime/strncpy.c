#include <string.h>

char *strncpy(char *to, const char *from, size_t count)
{
	for (size_t i = 0; i != count; i++)
		to[i] = *from ? *from++ : 0;
	return to;
}
