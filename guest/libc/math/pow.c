#include "libm.h"

static int is_whole(double y) { return floor(y) == y; }
static int is_odd(double y) { return is_whole(y) && ABS(y) >= 1 && !is_whole(0.5 * y); }

/* x has no sign, y is not zero, and neither is a NaN. */
static double positive_power(double x, double y)
{
	if (x == 1)
		return 1;
	int grows = (x > 1) == (y > 0);
	if (x == 0 && y < 0 && IS_FINITE(y))
		return __range_error(HUGE_VAL);
	if (x == 0 || !IS_FINITE(x) || !IS_FINITE(y))
		return grows ? HUGE_VAL : 0;
	if (ABS(y) > 0x1p70)
		return __range_error(grows ? HUGE_VAL : 0);
	if (y == 2 && x > 0x1p-500 && x < 0x1p500)
		return x * x;
	return __exp_scaled(__multiply(__log_pair(PAIR(x)), PAIR(y)), 0);
}

double pow(double x, double y)
{
	if (y == 0 || x == 1)
		return 1;
	if (IS_NAN(x) || IS_NAN(y))
		return x + y;
	if (x < 0 && IS_FINITE(x) && !is_whole(y))
		return __domain_error();
	double magnitude = positive_power(ABS(x), y);
	return IS_NEGATIVE(x) && is_odd(y) ? -magnitude : magnitude;
}
VARIANTS_OF_TWO(pow)
