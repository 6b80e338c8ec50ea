/* Remainders, which are exact. */
#include "libm.h"

/* Returns the 53 bits of a number that is not zero. */
static unsigned long long mantissa_of(double x, int *exponent)
{
	return (BITS(frexp(x, exponent)) & FRACTION_MASK) | HIDDEN_BIT;
}

double fmod(double x, double y)
{
	int x_exponent, y_exponent;

	if (IS_NAN(x) || IS_NAN(y))
		return x + y;
	if (!IS_FINITE(x) || y == 0)
		return __domain_error();
	if (ABS(x) < ABS(y))
		return x;
	unsigned long long rest = mantissa_of(x, &x_exponent), divisor = mantissa_of(y, &y_exponent);
	for (;; x_exponent--, rest <<= 1) {
		if (rest >= divisor)
			rest -= divisor;
		if (x_exponent == y_exponent)
			return WITH_SIGN(__scale(rest, y_exponent - 53), x);
	}
}
VARIANTS_OF_TWO(fmod)

double remainder(double x, double y)
{
	double divisor = ABS(y), rest = ABS(fmod(x, y));

	if (IS_NAN(rest))
		return rest;
	/* A tie goes to the even quotient. The quotient so far is odd if dividing by twice as much leaves more. */
	if (rest > divisor - rest || (rest == divisor - rest && ABS(fmod(x, 2 * y)) > rest))
		rest -= divisor;
	return IS_NEGATIVE(x) ? -rest : rest;
}
VARIANTS_OF_TWO(remainder)
