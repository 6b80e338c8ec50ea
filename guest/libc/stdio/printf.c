/* Formatted output to a stream. */
#include <string.h>
#include "../runtime/format.h"
#include "stream.h"

/* The text is gathered first, so that an unbuffered stream gets it in few writes. */
struct stream_printer {
	struct printer printer;
	FILE *stream;
	int failed;
	size_t used;
	char gathered[512];
};

static void pass_on(struct stream_printer *s, const char *bytes, size_t count)
{
	if (__write_stream(s->stream, bytes, count) != count)
		s->failed = 1;
}

static void gather(struct printer *p, const char *bytes, size_t count)
{
	struct stream_printer *s = (struct stream_printer *)p;

	if (count > sizeof s->gathered - s->used) {
		pass_on(s, s->gathered, s->used);
		s->used = 0;
		pass_on(s, bytes, count);
	} else {
		memcpy(s->gathered + s->used, bytes, count);
		s->used += count;
	}
}

int vfprintf(FILE *f, const char *format, va_list args)
{
	struct stream_printer s;

	s.printer = (struct printer){gather, __format_float};
	s.stream = f;
	s.failed = s.used = 0;
	int count = __format(&s.printer, format, args);
	pass_on(&s, s.gathered, s.used);
	return s.failed ? -1 : count;
}

int vprintf(const char *format, va_list args) { return vfprintf(stdout, format, args); }

int fprintf(FILE *f, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = vfprintf(f, format, args);
	va_end(args);
	return count;
}

int printf(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = vfprintf(stdout, format, args);
	va_end(args);
	return count;
}
