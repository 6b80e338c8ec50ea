#include <string.h>

int strncmp(const char *left, const char *right, size_t count)
{
	const unsigned char *a = (const unsigned char *)left, *b = (const unsigned char *)right;

	for (size_t i = 0; i != count; i++)
		if (a[i] != b[i] || !a[i])
			return a[i] - b[i];
	return 0;
}
