/* System V's conversions of a double to digits. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"
#include "../math/bits.h"
#include "decimal.h"

/* Gives a count of significant digits, or if fixed, of digits after the point. */
static char *convert(double x, int count, int fixed, int *point, int *negative)
{
	static char text[MAX_DIGITS + 1];
	union double_bits u = {x};
	struct decimal d;

	*negative = u.bits >> 63;
	*point = 0;
	if ((u.bits & INFINITY_BITS) == INFINITY_BITS)
		return strcpy(text, u.bits & FRACTION_MASK ? "nan" : "inf");
	if (count > MAX_DIGITS)
		count = MAX_DIGITS;
	__expand_double(&d, x);
	__round_decimal(&d, fixed ? d.point + count : count);
	*point = d.point;
	if (fixed)
		count += d.point;
	int i = 0;
	for (; i < count && i < MAX_DIGITS; i++)
		text[i] = i < d.count ? d.digits[i] : '0';
	text[i] = 0;
	return text;
}

char *ecvt(double x, int digits, int *point, int *negative) { return convert(x, digits, 0, point, negative); }
char *fcvt(double x, int decimals, int *point, int *negative) { return convert(x, decimals, 1, point, negative); }

char *gcvt(double x, int digits, char *text)
{
	sprintf(text, "%.*g", digits, x);
	return text;
}
