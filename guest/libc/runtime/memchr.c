#include <string.h>

void *memchr(const void *block, int byte, size_t count)
{
	for (const unsigned char *p = block; count != 0; count--, p++)
		if (*p == (unsigned char)byte)
			return (void *)p;
	return NULL;
}
