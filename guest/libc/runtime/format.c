/* Parses printf's formats, and converts all but floating-point numbers. */
#include <limits.h>
#include <string.h>
#include "format.h"

void __print(struct printer *p, const char *bytes, size_t count)
{
	if (count > 0)
		p->write(p, bytes, count);
	p->count += count;
}

void __print_repeated(struct printer *p, char c, int count)
{
	char run[32];

	if (count > 0)
		memset(run, c, sizeof run);
	for (; count > 0; count -= sizeof run)
		__print(p, run, count < (int)sizeof run ? count : sizeof run);
}

int __begin_field(struct printer *p, const struct conversion *c, const char *prefix, size_t length)
{
	size_t prefix_length = strlen(prefix), total = prefix_length + length;
	int padding = total < (size_t)c->width ? c->width - total : 0;

	if (!(c->flags & (LEFT | ZERO_PAD)))
		__print_repeated(p, ' ', padding);
	__print(p, prefix, prefix_length);
	if (c->flags & LEFT)
		return padding;
	if (c->flags & ZERO_PAD)
		__print_repeated(p, '0', padding);
	return 0;
}

const char *__sign_prefix(const struct conversion *c, int negative)
{
	return negative ? "-" : c->flags & PLUS ? "+" : c->flags & SPACE ? " " : "";
}

char *__digits(char *end, unsigned long long value, unsigned base, int upper_case)
{
	const char *names = upper_case ? "0123456789ABCDEF" : "0123456789abcdef";

	for (; value > UINT_MAX; value /= base)
		*--end = names[value % base];
	/* The processor can divide the rest by itself. */
	for (unsigned rest = value; rest != 0; rest /= base)
		*--end = names[rest % base];
	return end;
}

static void format_integer(struct printer *p, struct conversion *c, unsigned long long value, const char *prefix)
{
	char buffer[22], *end = buffer + sizeof buffer;
	unsigned base = c->letter == 'o' ? 8 : c->letter == 'x' || c->letter == 'X' ? 16 : 10;
	char *digits = __digits(end, value, base, c->letter == 'X');
	int count = end - digits, zeros = (c->precision < 0 ? 1 : c->precision) - count;

	if (zeros <= 0)
		zeros = base == 8 && c->flags & ALTERNATE;
	if (base == 16 && c->flags & ALTERNATE && value != 0)
		prefix = c->letter == 'X' ? "0X" : "0x";
	if (c->precision >= 0)
		c->flags &= ~ZERO_PAD;
	int padding = __begin_field(p, c, prefix, zeros + count);
	__print_repeated(p, '0', zeros);
	__print(p, digits, count);
	__print_repeated(p, ' ', padding);
}

static void format_bytes(struct printer *p, const struct conversion *c, const char *bytes, size_t count)
{
	int padding = __begin_field(p, c, "", count);

	__print(p, bytes, count);
	__print_repeated(p, ' ', padding);
}

static void format_string(struct printer *p, const struct conversion *c, const char *s)
{
	size_t count = 0;

	if (!s)
		s = "(null)";
	while (count != (size_t)c->precision && s[count])
		count++;
	format_bytes(p, c, s, count);
}

/* Returns -1 if a character is not in the "C" locale, where each is one byte. */
static int format_wide_string(struct printer *p, const struct conversion *c, const wchar_t *s)
{
	size_t count = 0;

	for (; count != (size_t)c->precision && s[count]; count++)
		if ((unsigned long)s[count] > UCHAR_MAX)
			return -1;
	int padding = __begin_field(p, c, "", count);
	for (size_t i = 0; i < count; i++)
		__print_repeated(p, s[i], 1);
	__print_repeated(p, ' ', padding);
	return 0;
}

size_t __length_modifier(const char **format, int *is_long)
{
	const char *s = *format;
	size_t size = sizeof(int);

	*is_long = *s == 'l' || *s == 'L';
	switch (*s) {
	case 'h':
		size = s[1] == 'h' ? sizeof(char) : sizeof(short);
		s += s[1] == 'h' ? 2 : 1;
		break;
	case 'l':
		size = s[1] == 'l' ? sizeof(long long) : sizeof(long);
		s += s[1] == 'l' ? 2 : 1;
		break;
	case 'L': case 'j': case 'q':
		size = sizeof(long long);
		s++;
		break;
	case 't': case 'z':
		size = sizeof(size_t);
		s++;
	}
	*format = s;
	return size;
}

void __store_integer(void *to, size_t size, unsigned long long value)
{
	if (size == sizeof(char))
		*(char *)to = value;
	else if (size == sizeof(short))
		*(short *)to = value;
	else if (size == sizeof(int))
		*(int *)to = value;
	else
		*(long long *)to = value;
}

static long long next_signed(va_list *args, size_t size)
{
	if (size == sizeof(long long))
		return va_arg(*args, long long);
	int value = va_arg(*args, int);
	return size == sizeof(char) ? (signed char)value : size == sizeof(short) ? (short)value : value;
}

static unsigned long long next_unsigned(va_list *args, size_t size)
{
	if (size == sizeof(long long))
		return va_arg(*args, unsigned long long);
	unsigned value = va_arg(*args, unsigned);
	return size == sizeof(char) ? (unsigned char)value : size == sizeof(short) ? (unsigned short)value : value;
}

static int parse_number(const char **format)
{
	int number = 0;

	for (; **format >= '0' && **format <= '9'; ++*format)
		number = number < INT_MAX / 10 ? 10 * number + (**format - '0') : INT_MAX;
	return number;
}

int __position(const char **format)
{
	const char *s = *format;
	int position = parse_number(&s);

	if (*s != '$')
		return 0;
	*format = s + 1;
	return position;
}

struct arguments {
	va_list all, rest;
	const char *format;
};

/* Reports whether a format takes a numbered argument as a double or a long long. */
static int takes_two_words(const char *format, int position)
{
	while ((format = strchr(format, '%'))) {
		int is_long;

		format++;
		if (*format == '%') {
			format++;
		} else if (__position(&format) == position) {
			format += strspn(format, "-+ #'0123456789.*$");
			return __length_modifier(&format, &is_long) == sizeof(long long) || (*format && strchr("aAeEfFgG", *format));
		}
	}
	return 0;
}

/* Makes a numbered argument the next. Position 0 leaves the next as it is. */
static void seek(struct arguments *args, int position)
{
	if (position > 0)
		va_copy(args->rest, args->all);
	for (int i = 1; i < position; i++)
		if (takes_two_words(args->format, i))
			va_arg(args->rest, long long);
		else
			va_arg(args->rest, int);
}

/* Reads a width or a precision. */
static int parse_count(const char **format, struct arguments *args)
{
	if (**format != '*')
		return parse_number(format);
	++*format;
	seek(args, __position(format));
	return va_arg(args->rest, int);
}

static int flag_of(char c)
{
	return c == '-' ? LEFT : c == '+' ? PLUS : c == ' ' ? SPACE : c == '#' ? ALTERNATE : c == '0' ? ZERO_PAD : 0;
}

/* Reads the flags, the width and the precision. */
static const char *parse_field(const char *format, struct conversion *c, struct arguments *args)
{
	/* The "C" locale has no separator of thousands, so ' does nothing. */
	for (c->flags = 0; flag_of(*format) || *format == '\''; format++)
		c->flags |= flag_of(*format);
	c->width = parse_count(&format, args);
	if (c->width < 0) {
		c->flags |= LEFT;
		c->width = -c->width;
	}
	c->precision = -1;
	if (*format == '.') {
		format++;
		c->precision = parse_count(&format, args);
	}
	return format;
}

/* Prints the conversion that follows a %. Returns the rest of the format, or null after an error. */
static const char *convert(struct printer *p, const char *start, struct arguments *arguments)
{
	struct conversion c;
	const char *format = start;
	int is_long, position = __position(&format);
	va_list *args = &arguments->rest;

	format = parse_field(format, &c, arguments);
	size_t size = __length_modifier(&format, &is_long);
	seek(arguments, position);
	c.letter = *format;
	switch (c.letter) {
	case 'd': case 'i': {
		long long value = next_signed(args, size);
		format_integer(p, &c, value < 0 ? -(unsigned long long)value : value, __sign_prefix(&c, value < 0));
		break;
	}
	case 'o': case 'u': case 'x': case 'X':
		format_integer(p, &c, next_unsigned(args, size), "");
		break;
	case 'p':
		c.letter = 'x';
		c.flags &= ~ALTERNATE;
		format_integer(p, &c, (size_t)va_arg(*args, void *), "0x");
		break;
	case 'c': {
		unsigned value = va_arg(*args, int);
		char byte = value;
		if (is_long && value > UCHAR_MAX)
			return NULL;
		format_bytes(p, &c, &byte, 1);
		break;
	}
	case 's':
		if (!is_long)
			format_string(p, &c, va_arg(*args, char *));
		else if (format_wide_string(p, &c, va_arg(*args, wchar_t *)) < 0)
			return NULL;
		break;
	case 'n':
		__store_integer(va_arg(*args, void *), size, p->count);
		break;
	case '%':
		__print(p, "%", 1);
		break;
	case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G': {
		double value = va_arg(*args, double);
		if (p->format_float) {
			p->format_float(p, &c, value);
			break;
		}
	} /* fall through */
	default:
		/* An unknown conversion is printed as it was written. */
		__print(p, start - 1, format - start + 1);
		return format;
	}
	return format + 1;
}

int __format(struct printer *p, const char *format, va_list given)
{
	struct arguments args;

	args.format = format;
	va_copy(args.all, given);
	va_copy(args.rest, given);
	while (format && *format && p->count <= INT_MAX) {
		const char *plain = format;

		while (*format && *format != '%')
			format++;
		__print(p, plain, format - plain);
		if (*format)
			format = convert(p, format + 1, &args);
	}
	va_end(args.rest);
	va_end(args.all);
	return format && p->count <= INT_MAX ? (int)p->count : -1;
}
