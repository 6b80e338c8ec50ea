/* The gamma function and its logarithm. */
#include "libm.h"

int signgam = 1;

/* Stirling's series, after the recurrence has made a positive x large enough for it. */
static pair log_gamma_of_positive(pair x)
{
	static const double series[] = {
		-1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156, -3617.0 / 122400, 43867.0 / 244188,
	};
	static const pair half_log_two_pi = {0x1.d67f1c864beb5p-1, -0x1.65b5a1b7ff5dfp-55};
	pair product = PAIR(1);

	for (; x.hi < 14; x = __add(x, PAIR(1)))
		product = __multiply(product, x);
	double inverse = 1 / x.hi, square = inverse * inverse;
	pair sum = __subtract(__multiply(__add(x, PAIR(-0.5)), __log_pair(x)), x);
	sum = __add(sum, __divide(PAIR(1), __multiply(x, PAIR(12))));
	sum = __add(sum, PAIR(inverse * square * POLYNOMIAL(square, series)));
	return __subtract(__add(sum, half_log_two_pi), __log_pair(product));
}

/* x is finite, and not a pole. A negative one is reflected: gamma(x) gamma(1 - x) is pi / sin(pi x). */
static pair log_gamma(double x, int *sign)
{
	static const pair log_pi = {0x1.250d048e7a1bdp+0, 0x1.7abf2ad8d5088p-57};

	*sign = x < 0 && fmod(floor(x), 2) != 0 ? -1 : 1;
	if (ABS(x) < 0x1p-70)
		return __subtract(PAIR(0), __log_pair(PAIR(ABS(x))));
	if (x > 0)
		return log_gamma_of_positive(PAIR(x));
	pair angle = __multiply(HALF_PI, PAIR(2 * ABS(x - floor(x + 0.5))));
	pair sine = __exact_sum(sin(angle.hi), cos(angle.hi) * angle.lo);
	return __subtract(__subtract(log_pi, __log_pair(sine)), log_gamma_of_positive(__exact_sum(1, -x)));
}

/* Returns ln gamma(1 + d) for a small d, where Stirling's series would cancel to nothing. */
static double log_gamma_near_one(double d)
{
	/* Euler's constant negated, and then (-1)^k zeta(k) / k. */
	static const double series[] = {
		-0.5772156649015329, 0.8224670334241132, -0.40068563438653143, 0.27058080842778454, -0.20738555102867398,
		0.1695571769974082, -0.1440498967688461, 0.12550966952474304, -0.11133426586956469, 0.1000994575127818,
	};

	return d * POLYNOMIAL(d, series);
}

static int is_pole(double x) { return x <= 0 && floor(x) == x; }

double lgamma(double x)
{
	signgam = x == 0 && IS_NEGATIVE(x) ? -1 : 1;
	if (!IS_FINITE(x))
		return ABS(x);
	if (is_pole(x))
		return __range_error(HUGE_VAL);
	if (x > 0x1p70) {
		double result = x * (log(x) - 1);

		return IS_FINITE(result) ? result : __range_error(result);
	}
	if (ABS(x - 1) < 0x1p-6)
		return x == 1 ? 0 : log_gamma_near_one(x - 1);
	if (ABS(x - 2) < 0x1p-6)
		return log_gamma_near_one(x - 2) + log(x - 1);
	return log_gamma(x, &signgam).hi;
}
VARIANTS(lgamma)

double tgamma(double x)
{
	int sign;

	if (IS_NAN(x) || x == HUGE_VAL)
		return x;
	if (x == 0 || x > 172)
		return __range_error(WITH_SIGN(HUGE_VAL, x));
	if (is_pole(x))
		return __domain_error();
	double magnitude = __exp_scaled(log_gamma(x, &sign), 0);
	return sign * magnitude;
}
VARIANTS(tgamma)
