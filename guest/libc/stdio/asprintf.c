/* Formatted output to memory from malloc. */
#include <stdarg.h>
#include <stdlib.h>
#include "stream.h"

extern __typeof__(vsnprintf) _vsnprintf;

int vasprintf(char **result, const char *format, va_list args)
{
	va_list copy;

	va_copy(copy, args);
	int length = _vsnprintf(NULL, 0, format, copy);
	va_end(copy);
	*result = length < 0 ? NULL : malloc(length + 1);
	return *result ? _vsnprintf(*result, length + 1, format, args) : -1;
}

int asprintf(char **result, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = vasprintf(result, format, args);
	va_end(args);
	return count;
}
