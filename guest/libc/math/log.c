#include "libm.h"

/* x is m * 2^k with m near 1, and ln m is 2 (s + s^3/3 + s^5/5 + ...), where s is (m - 1) / (m + 1). */
pair __log_pair(pair x)
{
	static const double series[] = {
		2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21, 2.0 / 23, 2.0 / 25,
	};
	static const pair two_thirds = {0x1.5555555555555p-1, 0x1.5555555555555p-55};
	int k;
	double m = frexp(x.hi, &k);

	if (m < M_SQRT1_2) {
		m *= 2;
		k--;
	}
	pair excess = x.lo == 0 ? PAIR(m - 1) : __exact_sum(m - 1, x.lo * (m / x.hi));
	pair s = __divide(excess, __add(PAIR(2), excess)), square = __multiply(s, s);
	pair factor = __exact_sum(two_thirds.hi, square.hi * POLYNOMIAL(square.hi, series));
	factor.lo += two_thirds.lo;
	pair sum = __add((pair){2 * s.hi, 2 * s.lo}, __multiply(__multiply(square, s), factor));
	return k == 0 ? sum : __add((pair){k * LN_2_HEAD, k * LN_2_TAIL}, sum);
}

static int is_special(double x) { return !IS_FINITE(x) || x <= 0; }

static double special_result(double x)
{
	return IS_NAN(x) || x > 0 ? x : x == 0 ? __range_error(-HUGE_VAL) : __domain_error();
}

double log(double x) { return is_special(x) ? special_result(x) : __log_pair(PAIR(x)).hi; }
VARIANTS(log)

double log2(double x) { return is_special(x) ? special_result(x) : __divide(__log_pair(PAIR(x)), LN_2).hi; }
VARIANTS(log2)

double log10(double x)
{
	static const pair log10_e = {0x1.bcb7b1526e50ep-2, 0x1.95355baaafad3p-57};

	return is_special(x) ? special_result(x) : __multiply(__log_pair(PAIR(x)), log10_e).hi;
}
VARIANTS(log10)

double log1p(double x)
{
	if (is_special(1 + x))
		return special_result(1 + x);
	return ABS(x) < 0x1p-54 ? x : __log_pair(x > 0x1p100 ? PAIR(x) : __exact_sum(1, x)).hi;
}
VARIANTS(log1p)
