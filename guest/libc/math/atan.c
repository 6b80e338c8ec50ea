/* The inverse circular functions. */
#include "libm.h"

#define PI ((pair){2 * HALF_PI.hi, 2 * HALF_PI.lo})

/* For x from 0 to 1, and the nearest eighth c, atan x is atan c + atan((x - c) / (1 + x c)). */
static pair first_octant(pair x)
{
	static const pair of_eighths[] = {
		{0, 0},
		{0x1.fd5ba9aac2f6ep-4, -0x1.cd37686760c17p-59},
		{0x1.f5b75f92c80ddp-3, 0x1.8ab6e3cf7afbdp-57},
		{0x1.6f61941e4def1p-2, -0x1.c63aae6f6e918p-56},
		{0x1.dac670561bb4fp-2, 0x1.a2b7f222f65e2p-56},
		{0x1.1e00babdefeb4p-1, -0x1.928df287a668fp-58},
		{0x1.4978fa3269ee1p-1, 0x1.2419a87f2a458p-56},
		{0x1.700a7c5784634p-1, -0x1.8c34d25aadef6p-56},
		{0x1.921fb54442d18p-1, 0x1.1a62633145c07p-55},
	};
	static const double series[] = {-1.0 / 3, 1.0 / 5, -1.0 / 7, 1.0 / 9, -1.0 / 11, 1.0 / 13, -1.0 / 15};
	int eighths = 8 * x.hi + 0.5;
	pair c = PAIR(0.125 * eighths), t = __divide(__subtract(x, c), __add(PAIR(1), __multiply(x, c)));
	double square = t.hi * t.hi;

	t.lo += t.hi * square * POLYNOMIAL(square, series);
	return __add(of_eighths[eighths], t);
}

/* Returns the angle of a point that is not the origin, and has no negative y. */
static double angle(pair y, pair x)
{
	pair across = x.hi < 0 ? (pair){-x.hi, -x.lo} : x;
	pair result = y.hi <= across.hi ? first_octant(__divide(y, across)) : __subtract(HALF_PI, first_octant(__divide(across, y)));

	return x.hi < 0 ? __subtract(PI, result).hi : result.hi;
}

/* Returns sqrt(1 - x^2). */
static pair other_side(double x) { return __sqrt_pair(__subtract(PAIR(1), __exact_product(x, x))); }

/* Here y has no sign, and neither is a NaN. */
static double upper_angle(double y, double x)
{
	int x_exponent, y_exponent;

	if (!IS_FINITE(x) && !IS_FINITE(y))
		return angle(PAIR(1), PAIR(WITH_SIGN(1, x)));
	if (y == 0 || !IS_FINITE(x))
		return IS_NEGATIVE(x) ? M_PI : 0;
	if (x == 0 || !IS_FINITE(y))
		return M_PI_2;
	double x_fraction = frexp(x, &x_exponent), y_fraction = frexp(y, &y_exponent);
	if (y_exponent - x_exponent > 60)
		return M_PI_2;
	if (y_exponent - x_exponent < -60)
		return x < 0 ? M_PI : y / x;
	return angle(PAIR(__scale(y_fraction, y_exponent - x_exponent)), PAIR(x_fraction));
}

double atan2(double y, double x) { return IS_NAN(x) || IS_NAN(y) ? x + y : WITH_SIGN(upper_angle(ABS(y), x), y); }
VARIANTS_OF_TWO(atan2)

double atan(double x) { return atan2(x, 1); }
VARIANTS(atan)

double asin(double x)
{
	if (IS_NAN(x) || ABS(x) < 0x1p-28)
		return x;
	return ABS(x) > 1 ? __domain_error() : WITH_SIGN(angle(PAIR(ABS(x)), other_side(x)), x);
}
VARIANTS(asin)

double acos(double x) { return IS_NAN(x) ? x : ABS(x) > 1 ? __domain_error() : angle(other_side(x), PAIR(x)); }
VARIANTS(acos)
