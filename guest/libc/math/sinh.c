/* The hyperbolic functions. */
#include "libm.h"

/* Beyond this, e^-x is too small to change e^x. */
#define LARGE 22

double sinh(double x)
{
	if (!IS_FINITE(x) || ABS(x) < 0x1p-28)
		return x;
	if (ABS(x) > LARGE)
		return WITH_SIGN(__exp_scaled(PAIR(ABS(x)), -1), x);
	pair m = __expm1_pair(ABS(x));
	return WITH_SIGN(0.5 * __add(m, __divide(m, __add(m, PAIR(1)))).hi, x);
}
VARIANTS(sinh)

double cosh(double x)
{
	if (!IS_FINITE(x))
		return ABS(x);
	if (ABS(x) > LARGE)
		return __exp_scaled(PAIR(ABS(x)), -1);
	pair e = __add(__expm1_pair(ABS(x)), PAIR(1));
	return 0.5 * __add(e, __divide(PAIR(1), e)).hi;
}
VARIANTS(cosh)

double tanh(double x)
{
	if (IS_NAN(x) || ABS(x) < 0x1p-28)
		return x;
	if (ABS(x) > LARGE)
		return WITH_SIGN(1, x);
	pair m = __expm1_pair(2 * ABS(x));
	return WITH_SIGN(__divide(m, __add(m, PAIR(2))).hi, x);
}
VARIANTS(tanh)
