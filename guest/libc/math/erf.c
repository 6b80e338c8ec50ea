/* The error function and its complement. */
#include "libm.h"

#define SERIES_LIMIT 2.5

static const pair two_over_root_pi = {0x1.20dd750429b6dp+0, 0x1.1ae3a914fed80p-56};

/* erf x is 2/sqrt(pi) times the sum of (-1)^n x^(2n+1) / (n! (2n+1)). */
static pair erf_by_series(double x)
{
	pair term = PAIR(x), sum = term, square = __exact_product(x, x);

	for (int n = 1; ABS(term.hi) > 0x1p-70 * ABS(x); n++) {
		term = __divide(__multiply(term, square), PAIR(-n));
		sum = __add(sum, __divide(term, PAIR(2 * n + 1)));
	}
	return __multiply(sum, two_over_root_pi);
}

/* Laplace's continued fraction: erfc x is e^(-x^2) / sqrt(pi) / (x + (1/2) / (x + (2/2) / (x + ...))). */
static double erfc_by_fraction(double x)
{
	double below = x;

	for (int n = 60; n > 1; n--)
		below = x + 0.5 * n / below;
	pair factor = __divide(two_over_root_pi, __exact_sum(x, 0.5 / below));
	return __exp_scaled(__subtract(__log_pair(factor), __exact_product(x, x)), -1);
}

double erf(double x)
{
	if (IS_NAN(x) || ABS(x) < 0x1p-900)
		return x * M_2_SQRTPI;
	if (ABS(x) < SERIES_LIMIT)
		return erf_by_series(x).hi;
	return WITH_SIGN(ABS(x) > 6 ? 1 : 1 - erfc_by_fraction(ABS(x)), x);
}
VARIANTS(erf)

double erfc(double x)
{
	if (IS_NAN(x) || x <= -SERIES_LIMIT)
		return 1 - erf(x);
	if (x < SERIES_LIMIT)
		return __subtract(PAIR(1), erf_by_series(x)).hi;
	return x < 30 ? erfc_by_fraction(x) : IS_FINITE(x) ? __range_error(0) : 0;
}
VARIANTS(erfc)
