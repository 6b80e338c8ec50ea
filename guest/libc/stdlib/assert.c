#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

void __assert(const char *condition, const char *file, int line)
{
	fprintf(stderr, "Assertion failed: %s, file %s, line %d\n", condition, file, line);
	abort();
}
