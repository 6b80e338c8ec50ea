/* Takes numbers apart into a fraction and a power of two, and puts them together. */
#include "libm.h"

#define WITH_EXPONENT(x, biased) FROM_BITS((BITS(x) & ~INFINITY_BITS) | (unsigned long long)(biased) << 52)

double frexp(double x, int *exponent)
{
	*exponent = 0;
	if (!IS_FINITE(x) || x == 0)
		return x;
	if (BIASED_EXPONENT(BITS(x)) == 0) {
		x *= 0x1p54;
		*exponent = -54;
	}
	*exponent += BIASED_EXPONENT(BITS(x)) - 1022;
	return WITH_EXPONENT(x, 1022);
}

double __scale(double x, int change)
{
	int exponent;

	if (!IS_FINITE(x) || x == 0)
		return x;
	x = frexp(x, &exponent);
	if (change > 1024 - exponent)
		return __range_error(WITH_SIGN(HUGE_VAL, x));
	if (change >= -1021 - exponent)
		return WITH_EXPONENT(x, exponent + change + 1022);
	/* The result is subnormal. One multiplication rounds it. */
	double result = change < -1080 - exponent ? WITH_SIGN(0, x) : WITH_EXPONENT(x, exponent + change + 1122) * 0x1p-100;
	return result == 0 ? __range_error(result) : result;
}

int ilogb(double x)
{
	int exponent;

	if (!IS_FINITE(x) || x == 0) {
		errno = EDOM;
		return IS_FINITE(x) ? FP_ILOGB0 : FP_ILOGBNAN;
	}
	frexp(x, &exponent);
	return exponent - 1;
}

double logb(double x) { return !IS_FINITE(x) ? ABS(x) : x == 0 ? __range_error(-HUGE_VAL) : ilogb(x); }
VARIANTS(logb)

float frexpf(float x, int *exponent) { return frexp(x, exponent); }
long double frexpl(long double x, int *exponent) { return frexp(x, exponent); }
double ldexp(double x, int exponent) { return __scale(x, exponent); }
float ldexpf(float x, int exponent) { return __narrow(__scale(x, exponent)); }
long double ldexpl(long double x, int exponent) { return __scale(x, exponent); }
double scalbn(double x, int exponent) { return __scale(x, exponent); }
float scalbnf(float x, int exponent) { return __narrow(__scale(x, exponent)); }
long double scalbnl(long double x, int exponent) { return __scale(x, exponent); }
