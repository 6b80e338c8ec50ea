#include <string.h>
#include "stream.h"

void perror(const char *prefix)
{
	fprintf(stderr, "%s%s%s\n", prefix ? prefix : "", prefix && *prefix ? ": " : "", strerror(errno));
}
