/* The circular functions. */
#include "libm.h"

static pair sine_near_zero(pair x)
{
	static const double series[] = {
		-1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000,
		1.0 / 355687428096000,
	};
	double square = x.hi * x.hi;

	return __exact_sum(x.hi, x.hi * square * POLYNOMIAL(square, series) + x.lo * (1 - 0.5 * square));
}

static pair cosine_near_zero(pair x)
{
	static const double series[] = {
		1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000,
		-1.0 / 6402373705728000,
	};
	pair square = __exact_product(x.hi, x.hi), head = __exact_sum(1, -0.5 * square.hi);
	double tail = square.hi * square.hi * POLYNOMIAL(square.hi, series);

	return __exact_sum(head.hi, head.lo - 0.5 * square.lo - x.hi * x.lo + tail);
}

/* Returns the sine of quadrant * pi/2 + rest. */
static pair sine(int quadrant, pair rest)
{
	pair result = quadrant & 1 ? cosine_near_zero(rest) : sine_near_zero(rest);

	return quadrant & 2 ? (pair){-result.hi, -result.lo} : result;
}

static double not_finite(double x) { return IS_NAN(x) ? x : __domain_error(); }

double sin(double x)
{
	pair rest;

	if (!IS_FINITE(x))
		return not_finite(x);
	if (ABS(x) < 0x1p-28)
		return x;
	int quadrant = __reduce_angle(ABS(x), &rest);
	return sine(x < 0 ? quadrant + 2 : quadrant, rest).hi;
}
VARIANTS(sin)

double cos(double x)
{
	pair rest;

	if (!IS_FINITE(x))
		return not_finite(x);
	if (ABS(x) < 0x1p-28)
		return 1;
	int quadrant = __reduce_angle(ABS(x), &rest);
	return sine(quadrant + 1, rest).hi;
}
VARIANTS(cos)

double tan(double x)
{
	pair rest;

	if (!IS_FINITE(x))
		return not_finite(x);
	if (ABS(x) < 0x1p-28)
		return x;
	int quadrant = __reduce_angle(ABS(x), &rest);
	return __divide(sine(x < 0 ? quadrant + 2 : quadrant, rest), sine(quadrant + 1, rest)).hi;
}
VARIANTS(tan)
