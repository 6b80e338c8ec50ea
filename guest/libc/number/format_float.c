/* printf's floating-point conversions. They use only integers, and are correctly rounded at any precision. */
#include <limits.h>
#include "../math/bits.h"
#include "../runtime/format.h"
#include "decimal.h"

#define IS_UPPER(c) ((c)->letter <= 'Z')

/* Prints count digits from an index on. All those outside the significant ones are zeros. */
static void print_digits(struct printer *p, const struct decimal *d, int index, int count)
{
	int zeros = index >= 0 ? 0 : -index < count ? -index : count;

	__print_repeated(p, '0', zeros);
	index += zeros;
	count -= zeros;
	if (count > 0 && index < d->count) {
		int present = d->count - index < count ? d->count - index : count;

		__print(p, d->digits + index, present);
		count -= present;
	}
	__print_repeated(p, '0', count);
}

/* Prints a number that has its point before the digit at an index, and then a suffix. */
static void print_number(struct printer *p, const struct conversion *c, const char *prefix, const struct decimal *d,
	int point, int decimals, const char *suffix, int suffix_length)
{
	int whole = point > 0 ? point : 1, has_point = decimals > 0 || c->flags & ALTERNATE;
	int padding = __begin_field(p, c, prefix, (size_t)whole + has_point + decimals + suffix_length);

	print_digits(p, d, point - whole, whole);
	__print(p, ".", has_point);
	print_digits(p, d, point, decimals);
	__print(p, suffix, suffix_length);
	__print_repeated(p, ' ', padding);
}

/* Prints a number with one digit before its point, and then an exponent. */
static void print_scientific(struct printer *p, const struct conversion *c, const char *prefix, const struct decimal *d,
	int decimals, char letter, int exponent)
{
	char buffer[8], *end = buffer + sizeof buffer;
	char *suffix = __digits(end, exponent < 0 ? -exponent : exponent, 10, 0);

	while (end - suffix < (letter == 'e' ? 2 : 1))
		*--suffix = '0';
	*--suffix = exponent < 0 ? '-' : '+';
	*--suffix = IS_UPPER(c) ? letter - 'a' + 'A' : letter;
	print_number(p, c, prefix, d, 1, decimals, suffix, end - suffix);
}

static void format_general(struct printer *p, const struct conversion *c, const char *sign, struct decimal *d, int precision)
{
	__round_decimal(d, precision);
	int exponent = d->point - 1, shown = c->flags & ALTERNATE ? precision : d->count;

	if (exponent < -4 || exponent >= precision)
		print_scientific(p, c, sign, d, shown - 1, 'e', exponent);
	else
		print_number(p, c, sign, d, d->point, shown > d->point ? shown - d->point : 0, "", 0);
}

static void format_hexadecimal(struct printer *p, const struct conversion *c, const char *sign, unsigned long long bits)
{
	enum { FRACTION_DIGITS = 13 };
	int biased = BIASED_EXPONENT(bits), decimals = c->precision;
	unsigned long long mantissa = (bits & FRACTION_MASK) | (biased ? HIDDEN_BIT : 0);
	int exponent = biased ? biased - 1023 : mantissa ? -1022 : 0;
	char prefix[] = {*sign, '0', IS_UPPER(c) ? 'X' : 'x', 0};
	struct decimal d; /* only as a string of digits */

	if (decimals >= 0 && decimals < FRACTION_DIGITS) {
		unsigned long long unit = HIDDEN_BIT >> 4 * decimals;

		mantissa += unit / 2 - !(mantissa & unit);
	}
	d.count = 1 + FRACTION_DIGITS;
	for (char *first = __digits(d.digits + d.count, mantissa, 16, IS_UPPER(c)); first > d.digits;)
		*--first = '0';
	if (decimals < 0)
		for (decimals = FRACTION_DIGITS; decimals > 0 && d.digits[decimals] == '0';)
			decimals--;
	print_scientific(p, c, *sign ? prefix : prefix + 1, &d, decimals, 'p', exponent);
}

static void format_not_finite(struct printer *p, struct conversion c, const char *sign, int is_nan)
{
	c.flags &= ~ZERO_PAD;
	int padding = __begin_field(p, &c, sign, 3);
	__print(p, is_nan ? (IS_UPPER(&c) ? "NAN" : "nan") : (IS_UPPER(&c) ? "INF" : "inf"), 3);
	__print_repeated(p, ' ', padding);
}

void __format_float(struct printer *p, const struct conversion *c, double x)
{
	union double_bits u = {x};
	const char *sign = __sign_prefix(c, u.bits >> 63);
	int precision = c->precision < 0 ? 6 : c->precision;
	int rounding = precision < INT_MAX / 2 ? precision : INT_MAX / 2;
	struct decimal d;

	if ((u.bits & INFINITY_BITS) == INFINITY_BITS) {
		format_not_finite(p, *c, sign, (u.bits & FRACTION_MASK) != 0);
		return;
	}
	if (c->letter == 'a' || c->letter == 'A') {
		format_hexadecimal(p, c, sign, u.bits);
		return;
	}
	__expand_double(&d, x);
	switch (c->letter) {
	case 'e': case 'E':
		__round_decimal(&d, rounding + 1);
		print_scientific(p, c, sign, &d, precision, 'e', d.point - 1);
		break;
	case 'f': case 'F':
		__round_decimal(&d, d.point + rounding);
		print_number(p, c, sign, &d, d.point, precision, "", 0);
		break;
	default:
		format_general(p, c, sign, &d, rounding > 0 ? rounding : 1);
	}
}
