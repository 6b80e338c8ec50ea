#include <string.h>

/* It copies upward, which memmove relies on. */
void *__copy_up(void *to, const void *from, size_t count)
{
	char *t = to;
	const char *f = from;

	if (count >= 8 && (((size_t)t ^ (size_t)f) & 3) == 0) {
		for (; (size_t)t & 3; count--)
			*t++ = *f++;
		for (; count >= 16; count -= 16, t += 16, f += 16) {
			((int *)t)[0] = ((const int *)f)[0];
			((int *)t)[1] = ((const int *)f)[1];
			((int *)t)[2] = ((const int *)f)[2];
			((int *)t)[3] = ((const int *)f)[3];
		}
		for (; count >= 4; count -= 4, t += 4, f += 4)
			*(int *)t = *(const int *)f;
	}
	for (size_t i = 0; i != count; i++)
		t[i] = f[i];
	return to;
}

void *memcpy(void *, const void *, size_t) __attribute__((alias("__copy_up")));
