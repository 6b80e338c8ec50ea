#include "libm.h"

pair __exp_parts(pair x, int *k)
{
	static const double inverse_factorials[] = {
		1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800,
		1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800, 1.0 / 87178291200,
	};
	double n = NEAREST(x.hi * M_LOG2E);
	pair r = __exact_sum(x.hi - n * LN_2_HEAD, x.lo - n * LN_2_TAIL);
	pair square = __exact_product(r.hi, r.hi), head = __exact_sum(r.hi, 0.5 * square.hi);
	double tail = square.hi * r.hi * POLYNOMIAL(r.hi, inverse_factorials);

	*k = n;
	return __exact_sum(head.hi, head.lo + 0.5 * square.lo + r.lo * (1 + head.hi) + tail);
}

double __exp_scaled(pair x, int exponent)
{
	int k;

	if (ABS(x.hi) > 1000)
		return __range_error(x.hi > 0 ? HUGE_VAL : 0);
	pair m = __exp_parts(x, &k), sum = __exact_sum(1, m.hi);
	return __scale(sum.hi + (sum.lo + m.lo), k + exponent);
}

pair __expm1_pair(double x)
{
	int k;
	pair m = __exp_parts(PAIR(x), &k);
	double power = __scale(1, k);

	return __add((pair){m.hi * power, m.lo * power}, __exact_sum(power, -1));
}

double exp(double x)
{
	if (!IS_FINITE(x))
		return IS_NEGATIVE(x) && !IS_NAN(x) ? 0 : x;
	return __exp_scaled(PAIR(x), 0);
}
VARIANTS(exp)

double exp2(double x)
{
	return !IS_FINITE(x) || ABS(x) > 2000 ? exp(x) : __exp_scaled(__multiply(PAIR(x), LN_2), 0);
}
VARIANTS(exp2)

double expm1(double x)
{
	if (IS_NAN(x) || ABS(x) < 0x1p-54)
		return x;
	return x < -50 ? -1 : x > 50 ? exp(x) : __expm1_pair(x).hi;
}
VARIANTS(expm1)
