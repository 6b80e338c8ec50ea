#include <stdlib.h>
#include <string.h>
#include "../internal.h"

char *getenv(const char *name)
{
	size_t length = strlen(name);

	for (char **entry = _environ; entry && *entry; entry++)
		if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
			return *entry + length + 1;
	return NULL;
}
