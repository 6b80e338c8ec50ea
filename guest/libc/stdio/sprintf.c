/* Formatted output to a string. */
#include <limits.h>
#include <string.h>
#include "../runtime/format.h"
#include "stream.h"

struct string_printer {
	struct printer printer;
	char *next;
	size_t room;
};

static void append(struct printer *p, const char *bytes, size_t count)
{
	struct string_printer *s = (struct string_printer *)p;

	if (count > s->room)
		count = s->room;
	memmove(s->next, bytes, count);
	s->next += count;
	s->room -= count;
}

int _vsnprintf(char *to, size_t size, const char *format, va_list args)
{
	struct string_printer s = {{append, __format_float}, to, size > 0 ? size - 1 : 0};
	int count = __format(&s.printer, format, args);

	if (size > 0)
		*s.next = 0;
	return count;
}
EXPORT(vsnprintf);

int vsprintf(char *to, const char *format, va_list args) { return _vsnprintf(to, INT_MAX, format, args); }

int _snprintf(char *to, size_t size, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = _vsnprintf(to, size, format, args);
	va_end(args);
	return count;
}
EXPORT(snprintf);

int sprintf(char *to, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = _vsnprintf(to, INT_MAX, format, args);
	va_end(args);
	return count;
}
