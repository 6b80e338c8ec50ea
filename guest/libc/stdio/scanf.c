/* Formatted input. */
#include <ctype.h>
#include <limits.h>
#include <string.h>
#include "../number/parse.h"
#include "../runtime/format.h"
#include "stream.h"

enum outcome { MATCHED, MISMATCHED, NO_INPUT };

struct scanner {
	FILE *stream; /* null for a string */
	const unsigned char *string;
	size_t count; /* of characters consumed */

	/* The current field, and the text of a number in it. */
	int width;
	size_t length;
	char text[1024];
};

static int peek(struct scanner *s)
{
	if (s->stream)
		return ungetc(fgetc(s->stream), s->stream);
	return s->string[s->count] ? s->string[s->count] : EOF;
}

static void consume(struct scanner *s)
{
	if (s->stream)
		fgetc(s->stream);
	s->count++;
}

static void skip_space(struct scanner *s)
{
	while (isspace(peek(s)))
		consume(s);
}

static enum outcome match(struct scanner *s, unsigned char wanted)
{
	int c = peek(s);

	if (c != wanted)
		return c == EOF ? NO_INPUT : MISMATCHED;
	consume(s);
	return MATCHED;
}

/* Adds the next character to a number's text, if the field has room and it is in the set. Case does not matter. */
static int accept(struct scanner *s, const char *set, size_t set_size)
{
	if (s->length == (size_t)s->width || s->length == sizeof s->text - 1)
		return 0;
	int c = peek(s);
	if (c == EOF || !memchr(set, isupper(c) ? _tolower(c) : c, set_size))
		return 0;
	consume(s);
	s->text[s->length++] = c;
	s->text[s->length] = 0;
	return 1;
}

static void accept_digits(struct scanner *s, int base)
{
	while (accept(s, "0123456789abcdef", base))
		continue;
}

static int accept_word(struct scanner *s, const char *word)
{
	while (*word && accept(s, word, 1))
		word++;
	return !*word;
}

static enum outcome scan_integer(struct scanner *s, int base, void *to, size_t size)
{
	int negative, overflow;
	char *end;

	accept(s, "+-", 2);
	if ((base == 0 || base == 16) && accept(s, "0", 1))
		base = accept(s, "x", 1) || base == 16 ? 16 : 8;
	else if (base == 0)
		base = 10;
	accept_digits(s, base);
	unsigned long long value = __parse_integer(s->text, &end, base, &negative, &overflow);
	if (end == s->text)
		return MISMATCHED;
	if (to)
		__store_integer(to, size, negative ? -value : value);
	return MATCHED;
}

static void accept_float(struct scanner *s)
{
	accept(s, "+-", 2);
	size_t start = s->length;
	if (accept_word(s, "inf"))
		accept_word(s, "inity");
	if (s->length > start || accept_word(s, "nan") || s->length > start)
		return;
	int base = accept_word(s, "0x") ? 16 : 10;
	accept_digits(s, base);
	if (accept(s, ".", 1))
		accept_digits(s, base);
	if (strpbrk(s->text, "0123456789") && accept(s, base == 16 ? "p" : "e", 1)) {
		accept(s, "+-", 2);
		accept_digits(s, 10);
	}
}

static enum outcome scan_float(struct scanner *s, void *to, int is_double)
{
	char *end;

	accept_float(s);
	double value = is_double ? __parse_double(s->text, &end) : __parse_float(s->text, &end);
	if (end == s->text || *end)
		return MISMATCHED;
	if (to && is_double)
		*(double *)to = value;
	else if (to)
		*(float *)to = value;
	return MATCHED;
}

/* Reads the set that follows a [, and returns the address of its ]. */
static const char *parse_set(const char *format, char member[UCHAR_MAX + 1])
{
	const unsigned char *f = (const unsigned char *)format;
	int inverted = *f == '^';

	f += inverted;
	memset(member, inverted, UCHAR_MAX + 1);
	for (const unsigned char *first = f; *f && (*f != ']' || f == first); f++)
		if (*f == '-' && f != first && f[1] != ']' && f[-1] <= f[1])
			memset(member + f[-1], !inverted, f[1] - f[-1] + 1);
		else
			member[*f] = !inverted;
	return (const char *)f;
}

/* Reads characters for %c, %s or %[. Only the last has a set of members. */
static enum outcome scan_characters(struct scanner *s, char letter, const char *member, void *to, int is_wide)
{
	size_t unit = is_wide ? sizeof(wchar_t) : 1;
	int count = 0;

	for (; count < s->width; count++) {
		int c = peek(s);

		if (c == EOF || (letter == 's' && isspace(c)) || (letter == '[' && !member[c]))
			break;
		consume(s);
		if (to)
			__store_integer((char *)to + count * unit, unit, c);
	}
	if (count == 0)
		return MISMATCHED;
	if (to && letter != 'c')
		__store_integer((char *)to + count * unit, unit, 0);
	return MATCHED;
}

/* Runs the conversion that follows a % and any *. It stores nothing if to is null. */
static enum outcome convert(struct scanner *s, const char **format, void *to)
{
	char member[UCHAR_MAX + 1];
	int is_long;

	for (s->width = 0; isdigit((unsigned char)**format); ++*format)
		s->width = 10 * s->width + (**format - '0');
	size_t size = __length_modifier(format, &is_long);
	char letter = **format;
	if (letter == '[')
		*format = parse_set(*format + 1, member);
	if (!*(*format)++)
		return MISMATCHED;
	if (letter == 'n') {
		if (to)
			__store_integer(to, size, s->count);
		return MATCHED;
	}
	if (s->width <= 0)
		s->width = letter == 'c' ? 1 : INT_MAX;
	if (letter != 'c' && letter != '[')
		skip_space(s);
	if (peek(s) == EOF)
		return NO_INPUT;
	s->text[s->length = 0] = 0;

	switch (letter) {
	case 'd': case 'u':
		return scan_integer(s, 10, to, size);
	case 'i':
		return scan_integer(s, 0, to, size);
	case 'o':
		return scan_integer(s, 8, to, size);
	case 'p': case 'x': case 'X':
		return scan_integer(s, 16, to, size);
	case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G':
		return scan_float(s, to, is_long);
	case 'c': case 's': case '[':
		return scan_characters(s, letter, member, to, is_long);
	}
	return MISMATCHED;
}

/* Returns the next of the rest of the arguments, or the one of them all that the format numbers. */
static void *destination(const char **format, va_list *rest, va_list all)
{
	int position = __position(format);

	if (position > 0) {
		va_copy(*rest, all);
		while (--position > 0)
			va_arg(*rest, void *);
	}
	return va_arg(*rest, void *);
}

static int scan(FILE *stream, const char *string, const char *format, va_list args)
{
	struct scanner s;
	enum outcome outcome = MATCHED;
	int assigned = 0;
	va_list rest;

	va_copy(rest, args);
	s.stream = stream;
	s.string = (const unsigned char *)string;
	s.count = 0;
	while (outcome == MATCHED && *format) {
		unsigned char c = *format++;

		if (isspace(c)) {
			skip_space(&s);
		} else if (c != '%') {
			outcome = match(&s, c);
		} else if (*format == '%') {
			skip_space(&s);
			outcome = match(&s, *format++);
		} else if (*format == '*') {
			format++;
			outcome = convert(&s, &format, NULL);
		} else {
			outcome = convert(&s, &format, destination(&format, &rest, args));
			assigned += outcome == MATCHED && format[-1] != 'n';
		}
	}
	va_end(rest);
	return outcome == NO_INPUT && assigned == 0 ? EOF : assigned;
}

int vfscanf(FILE *f, const char *format, va_list args) { return scan(f, NULL, format, args); }
int vscanf(const char *format, va_list args) { return scan(stdin, NULL, format, args); }
int vsscanf(const char *s, const char *format, va_list args) { return scan(NULL, s, format, args); }

int fscanf(FILE *f, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = scan(f, NULL, format, args);
	va_end(args);
	return count;
}

int scanf(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = scan(stdin, NULL, format, args);
	va_end(args);
	return count;
}

int sscanf(const char *s, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	int count = scan(NULL, s, format, args);
	va_end(args);
	return count;
}
