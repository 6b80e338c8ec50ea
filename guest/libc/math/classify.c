/* The classes and the order of numbers. */
#include "libm.h"

int __fpclassify(double x)
{
	int has_fraction = (BITS(x) & FRACTION_MASK) != 0;

	if (!IS_FINITE(x))
		return has_fraction ? FP_NAN : FP_INFINITE;
	return BIASED_EXPONENT(BITS(x)) != 0 ? FP_NORMAL : has_fraction ? FP_SUBNORMAL : FP_ZERO;
}

int __fpclassifyf(float x)
{
	int class = __fpclassify(x);

	return class == FP_NORMAL && ABS(x) < 0x1p-126 ? FP_SUBNORMAL : class;
}

int __signbit(double x) { return IS_NEGATIVE(x); }
int __compare_quietly(double x, double y) { return IS_NAN(x) || IS_NAN(y) ? 0 : x < y ? 1 : x == y ? 2 : 4; }

int isnan(double x) { return IS_NAN(x); }
int isinf(double x) { return __fpclassify(x) != FP_INFINITE ? 0 : IS_NEGATIVE(x) ? -1 : 1; }
int finite(double x) { return IS_FINITE(x); }
double nan(const char *tag) { return __builtin_nan(""); }
float nanf(const char *tag) { return NAN; }
