#include <string.h>

size_t strcspn(const char *s, const char *set)
{
	size_t count = 0;

	/* strchr finds the zero that ends the set too. */
	while (!strchr(set, s[count]))
		count++;
	return count;
}
