#include <string.h>

void *memset(void *to, int byte, size_t count)
{
	char *t = to;

	if (count >= 8) {
		unsigned word = (unsigned char)byte * 0x01010101u;

		for (; (size_t)t & 3; count--)
			*t++ = byte;
		for (; count >= 16; count -= 16, t += 16)
			((unsigned *)t)[0] = ((unsigned *)t)[1] = ((unsigned *)t)[2] = ((unsigned *)t)[3] = word;
		for (; count >= 4; count -= 4, t += 4)
			*(unsigned *)t = word;
	}
	while (count != 0)
		t[--count] = byte;
	return to;
}
