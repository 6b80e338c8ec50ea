#include "libm.h"

double hypot(double x, double y)
{
	int exponent;

	if (!IS_FINITE(x) || !IS_FINITE(y))
		return ABS(x) == HUGE_VAL || ABS(y) == HUGE_VAL ? HUGE_VAL : x + y;
	double large = ABS(x) > ABS(y) ? ABS(x) : ABS(y), small = ABS(x) > ABS(y) ? ABS(y) : ABS(x);
	if (small <= large * 0x1p-60)
		return large;
	large = frexp(large, &exponent);
	small = __scale(small, -exponent);
	return __scale(__sqrt_pair(__add(__exact_product(large, large), __exact_product(small, small))).hi, exponent);
}
VARIANTS_OF_TWO(hypot)
