#include <string.h>

size_t strspn(const char *s, const char *set)
{
	size_t count = 0;

	while (s[count] && strchr(set, s[count]))
		count++;
	return count;
}
