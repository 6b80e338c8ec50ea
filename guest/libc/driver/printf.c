/* A driver's printf writes to the console. It has no floating-point conversions. */
#include <i_vm.h>
#include <stdio.h>
#include <string.h>
#include "../runtime/format.h"

static void write_console(struct printer *p, const char *bytes, size_t count) { aviion_console_write(bytes, count); }

int vprintf(const char *format, va_list args)
{
	struct printer p = {write_console};

	return __format(&p, format, args);
}

int printf(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = vprintf(format, args);
	va_end(args);
	return count;
}

/* GCC turns some calls of printf into these two. */
int putchar(int c)
{
	char byte = c;

	aviion_console_write(&byte, 1);
	return (unsigned char)c;
}

int puts(const char *s)
{
	aviion_console_write(s, strlen(s));
	return putchar('\n');
}
