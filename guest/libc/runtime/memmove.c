#include <string.h>

void *__copy_up(void *to, const void *from, size_t count);

void *memmove(void *to, const void *from, size_t count)
{
	char *t = to;
	const char *f = from;

	if ((size_t)t - (size_t)f >= count)
		return __copy_up(to, from, count);
	if ((((size_t)t | (size_t)f | count) & 3) == 0)
		for (; count != 0; count -= 4)
			*(int *)(t + count - 4) = *(const int *)(f + count - 4);
	while (count-- != 0)
		t[count] = f[count];
	return to;
}
