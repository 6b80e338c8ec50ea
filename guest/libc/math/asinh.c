/* The inverse hyperbolic functions. */
#include "libm.h"

/* Returns ln(x + sqrt(x^2 + offset)). */
static double log_of_sum(double x, double offset)
{
	if (x > 0x1p30)
		return __add(__log_pair(PAIR(x)), LN_2).hi;
	return __log_pair(__add(PAIR(x), __sqrt_pair(__add(__exact_product(x, x), PAIR(offset))))).hi;
}

double asinh(double x) { return !IS_FINITE(x) || ABS(x) < 0x1p-28 ? x : WITH_SIGN(log_of_sum(ABS(x), 1), x); }
VARIANTS(asinh)

double acosh(double x) { return isless(x, 1) ? __domain_error() : IS_FINITE(x) ? log_of_sum(x, -1) : x; }
VARIANTS(acosh)

double atanh(double x)
{
	if (IS_NAN(x) || ABS(x) < 0x1p-28)
		return x;
	if (ABS(x) >= 1)
		return ABS(x) == 1 ? __range_error(WITH_SIGN(HUGE_VAL, x)) : __domain_error();
	return 0.5 * __log_pair(__divide(__exact_sum(1, x), __exact_sum(1, -x))).hi;
}
VARIANTS(atanh)
