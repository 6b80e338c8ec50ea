#include <string.h>

char *strstr(const char *s, const char *part)
{
	size_t length = strlen(part);

	if (length == 0)
		return (char *)s;
	for (; (s = strchr(s, *part)) != NULL; s++)
		if (strncmp(s, part, length) == 0)
			return (char *)s;
	return NULL;
}
