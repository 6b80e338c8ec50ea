#include <ctype.h>
#include <string.h>

static int compare(const char *a, const char *b, size_t count)
{
	for (size_t i = 0; i != count; i++) {
		int order = tolower((unsigned char)a[i]) - tolower((unsigned char)b[i]);

		if (order != 0 || !a[i])
			return order;
	}
	return 0;
}

int strcasecmp(const char *a, const char *b) { return compare(a, b, -1); }
int strncasecmp(const char *a, const char *b, size_t count) { return compare(a, b, count); }
