/* Converts text to integers. */
#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include "../internal.h"
#include "parse.h"

int __digit_value(int c) { return isdigit(c) ? c - '0' : isalpha(c) ? (c | 0x20) - 'a' + 10 : 36; }

unsigned long long __parse_integer(const char *text, char **end, int base, int *negative, int *overflow)
{
	const unsigned char *s = (const unsigned char *)text;
	unsigned long long value = 0;

	*negative = *overflow = 0;
	if (end)
		*end = (char *)text;
	if (base < 0 || base == 1 || base > 36) {
		errno = EINVAL;
		return 0;
	}
	while (isspace(*s))
		s++;
	if (*s == '-' || *s == '+')
		*negative = *s++ == '-';
	if ((base == 0 || base == 16) && s[0] == '0' && (s[1] | 0x20) == 'x' && isxdigit(s[2])) {
		base = 16;
		s += 2;
	} else if (base == 0) {
		base = *s == '0' ? 8 : 10;
	}
	for (int digit; (digit = __digit_value(*s)) < base; s++) {
		if (value > ULLONG_MAX / 64 && value > (ULLONG_MAX - digit) / base)
			*overflow = 1;
		value = value * base + digit;
		if (end)
			*end = (char *)s + 1;
	}
	return value;
}

static long long parse_signed(const char *s, char **end, int base, unsigned long long max)
{
	int negative, overflow;
	unsigned long long value = __parse_integer(s, end, base, &negative, &overflow);

	if (overflow || value > max + negative) {
		errno = ERANGE;
		value = max + negative;
	}
	return negative ? -value : value;
}

static unsigned long long parse_unsigned(const char *s, char **end, int base, unsigned long long max)
{
	int negative, overflow;
	unsigned long long value = __parse_integer(s, end, base, &negative, &overflow);

	if (overflow || value > max) {
		errno = ERANGE;
		return max;
	}
	return negative ? -value : value;
}

long strtol(const char *s, char **end, int base) { return parse_signed(s, end, base, LONG_MAX); }
long long strtoll(const char *s, char **end, int base) { return parse_signed(s, end, base, LLONG_MAX); }
intmax_t strtoimax(const char *s, char **end, int base) { return parse_signed(s, end, base, LLONG_MAX); }
unsigned long strtoul(const char *s, char **end, int base) { return parse_unsigned(s, end, base, ULONG_MAX); }
unsigned long long strtoull(const char *s, char **end, int base) { return parse_unsigned(s, end, base, ULLONG_MAX); }
uintmax_t strtoumax(const char *s, char **end, int base) { return parse_unsigned(s, end, base, ULLONG_MAX); }
int atoi(const char *s) { return parse_signed(s, NULL, 10, LLONG_MAX); }
long atol(const char *s) { return parse_signed(s, NULL, 10, LLONG_MAX); }
long long atoll(const char *s) { return parse_signed(s, NULL, 10, LLONG_MAX); }
