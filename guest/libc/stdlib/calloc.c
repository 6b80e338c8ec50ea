#include <stdlib.h>
#include <string.h>
#include "../internal.h"

void *calloc(size_t count, size_t size)
{
	if (size != 0 && count > (size_t)-1 / size) {
		errno = ENOMEM;
		return NULL;
	}
	void *memory = malloc(count * size);
	return memory ? memset(memory, 0, count * size) : NULL;
}
