/*
 * Converts text to floating point, correctly rounded.
 *
 * The encodings of positive numbers are in the order of their values. So a decimal number is estimated, and its
 * encoding is then stepped until the number lies between the exact halfway points on either side.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"
#include "../math/bits.h"
#include "decimal.h"
#include "parse.h"

typedef unsigned long long u64;

struct format {
	int fraction_bits;
	int least_exponent; /* of the lowest bit of a subnormal number */
	u64 infinity, sign;
};

static const struct format double_format = {52, -1074, INFINITY_BITS, SIGN_BIT};
static const struct format float_format = {23, -149, 0x7f800000, 0x80000000};

/* Encodes mantissa * 2^exponent, rounded to nearest even. The mantissa is not zero. */
static u64 encode(const struct format *f, u64 mantissa, int exponent)
{
	for (; !(mantissa >> 63); exponent--)
		mantissa <<= 1;
	int dropped = 63 - f->fraction_bits;
	if (exponent + dropped < f->least_exponent)
		dropped = f->least_exponent - exponent;
	if (dropped > 64)
		return 0;
	if (exponent > 1024)
		return f->infinity;
	u64 kept = mantissa >> 1 >> (dropped - 1), rest = mantissa << (64 - dropped);
	if (rest > SIGN_BIT || (rest == SIGN_BIT && kept & 1))
		kept++;
	/* The hidden bit, and any carry out of it, add to the exponent's field. */
	u64 bits = ((u64)(exponent + dropped - f->least_exponent) << f->fraction_bits) + kept;
	return bits < f->infinity ? bits : f->infinity;
}

static int compare(const struct decimal *a, const struct decimal *b)
{
	if (a->point != b->point)
		return a->point - b->point;
	int order = memcmp(a->digits, b->digits, a->count < b->count ? a->count : b->count);
	return order != 0 ? order : a->count - b->count;
}

/* Reports whether a number rounds to something above the given encoding. */
static int rounds_above(const struct format *f, const struct decimal *d, u64 bits)
{
	int field = bits >> f->fraction_bits, scale = field > 0 ? field - 1 : 0;
	u64 mantissa = bits - ((u64)scale << f->fraction_bits);
	struct decimal halfway;

	__expand_binary(&halfway, 2 * mantissa + 1, f->least_exponent + scale - 1);
	int order = compare(d, &halfway);
	return order > 0 || (order == 0 && bits & 1);
}

static double power_of_ten(int power)
{
	double result = 1;

	for (double square = 10; power != 0; power >>= 1, square *= square)
		if (power & 1)
			result *= square;
	return result;
}

static u64 encode_decimal(const struct format *f, const struct decimal *d)
{
	enum { EXACT_DIGITS = 15, EXACT_POWER = 22 };

	if (d->point > 310 || d->point < -330)
		return d->point > 0 ? f->infinity : 0;

	union double_bits estimate = {0};
	int used = d->count < 18 ? d->count : 18, power = d->point - used, exponent = 0;
	int rounded_once = used <= EXACT_DIGITS && power >= -EXACT_POWER && power <= EXACT_POWER;
	for (int i = 0; i < used; i++)
		estimate.value = 10 * estimate.value + (d->digits[i] - '0');
	/* A power of two is taken out at each step, to keep the estimate far from overflow and underflow. */
	for (; power > EXACT_POWER; power -= EXACT_POWER, exponent += 73)
		estimate.value *= 1e22 * 0x1p-73;
	for (; power < -EXACT_POWER; power += EXACT_POWER, exponent -= 73)
		estimate.value /= 1e22 * 0x1p-73;
	estimate.value = power < 0 ? estimate.value / power_of_ten(-power) : estimate.value * power_of_ten(power);
	if (rounded_once && f == &double_format)
		return estimate.bits;

	u64 bits = encode(f, (estimate.bits & FRACTION_MASK) | HIDDEN_BIT, exponent + BIASED_EXPONENT(estimate.bits) - 1075);
	while (bits < f->infinity && rounds_above(f, d, bits))
		bits++;
	while (bits > 0 && !rounds_above(f, d, bits - 1))
		bits--;
	return bits;
}

/* Reads digits with an optional point, in base 10 or 16. Returns the rest of the text, or null if there is no digit. */
static const unsigned char *read_digits(const unsigned char *s, int base, struct decimal *d)
{
	int after_point = 0, any = 0;

	d->count = d->point = 0;
	for (;; s++) {
		if (*s == '.' && !after_point) {
			after_point = 1;
			continue;
		}
		if (__digit_value(*s) >= base)
			break;
		any = 1;
		if (*s == '0' && d->count == 0) {
			d->point -= after_point;
			continue;
		}
		d->point += !after_point;
		/* Beyond the last digit that can matter, it only counts whether all are zero. */
		if (d->count < MAX_DIGITS)
			d->digits[d->count++] = *s;
		else if (*s != '0')
			d->digits[MAX_DIGITS - 1] = '1';
	}
	while (d->count > 0 && d->digits[d->count - 1] == '0')
		d->count--;
	return any ? s : NULL;
}

/* Reads an exponent, if there is a whole one. */
static int read_exponent(const unsigned char **text, int letter)
{
	const unsigned char *s = *text;
	int value = 0;

	if ((*s++ | 0x20) != letter)
		return 0;
	int negative = *s == '-';
	if (*s == '-' || *s == '+')
		s++;
	for (; isdigit(*s); *text = ++s)
		if (value < 100000000)
			value = 10 * value + (*s - '0');
	return negative ? -value : value;
}

static u64 encode_hexadecimal(const struct format *f, const struct decimal *d, int exponent)
{
	int used = d->count < 16 ? d->count : 16;
	u64 mantissa = 0;

	for (int i = 0; i < used; i++)
		mantissa = mantissa << 4 | __digit_value(d->digits[i]);
	return encode(f, mantissa | (d->count > used), exponent + 4 * (d->point - used));
}

/* Returns the text after a word in either case, or null. */
static const unsigned char *after_word(const unsigned char *s, const char *word)
{
	while (*word)
		if ((*s++ | 0x20) != *word++)
			return NULL;
	return s;
}

/* Reads a number that has no sign. Returns the rest of the text, or null if there is no number. */
static const unsigned char *read_magnitude(const struct format *f, const unsigned char *s, u64 *bits)
{
	const unsigned char *rest;
	struct decimal d;

	if ((rest = after_word(s, "infinity")) || (rest = after_word(s, "inf"))) {
		*bits = f->infinity;
		return rest;
	}
	if ((rest = after_word(s, "nan"))) {
		*bits = f->infinity | f->infinity >> 1;
		if (*rest != '(')
			return rest;
		for (s = rest + 1; isalnum(*s) || *s == '_';)
			s++;
		return *s == ')' ? s + 1 : rest;
	}
	if (s[0] == '0' && (s[1] | 0x20) == 'x' && (rest = read_digits(s + 2, 16, &d))) {
		int exponent = read_exponent(&rest, 'p');

		*bits = d.count > 0 ? encode_hexadecimal(f, &d, exponent) : 0;
	} else if ((rest = read_digits(s, 10, &d))) {
		d.point += read_exponent(&rest, 'e');
		*bits = d.count > 0 ? encode_decimal(f, &d) : 0;
	} else {
		return NULL;
	}
	if (d.count > 0 && (*bits == f->infinity || !(*bits & f->infinity)))
		errno = ERANGE;
	return rest;
}

static u64 parse(const struct format *f, const char *text, char **end)
{
	const unsigned char *s = (const unsigned char *)text;
	u64 bits;

	while (isspace(*s))
		s++;
	const unsigned char *rest = read_magnitude(f, s + (*s == '-' || *s == '+'), &bits);
	if (end)
		*end = rest ? (char *)rest : (char *)text;
	return !rest ? 0 : *s == '-' ? bits | f->sign : bits;
}

double __parse_double(const char *s, char **end)
{
	union double_bits u = {.bits = parse(&double_format, s, end)};

	return u.value;
}

float __parse_float(const char *s, char **end)
{
	union { unsigned bits; float value; } u = {parse(&float_format, s, end)};

	return u.value;
}

double strtod(const char *s, char **end) { return __parse_double(s, end); }
long double strtold(const char *s, char **end) { return __parse_double(s, end); }
float strtof(const char *s, char **end) { return __parse_float(s, end); }
double atof(const char *s) { return __parse_double(s, NULL); }
