/* Arithmetic on pairs of doubles, after Knuth and Dekker. The magnitudes must be far from overflow. */
#include "libm.h"

pair __exact_sum(double a, double b)
{
	double sum = a + b, b_part = sum - a;

	return (pair){sum, (a - (sum - b_part)) + (b - b_part)};
}

/* Each factor is split into two halves of 26 bits, whose products are exact. */
pair __exact_product(double a, double b)
{
	double a_scaled = a * (0x1p27 + 1), a_high = a_scaled - (a_scaled - a), a_low = a - a_high;
	double b_scaled = b * (0x1p27 + 1), b_high = b_scaled - (b_scaled - b), b_low = b - b_high;
	double product = a * b;

	return (pair){product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low};
}

pair __add(pair a, pair b)
{
	pair sum = __exact_sum(a.hi, b.hi);

	return __exact_sum(sum.hi, sum.lo + (a.lo + b.lo));
}

pair __subtract(pair a, pair b) { return __add(a, (pair){-b.hi, -b.lo}); }

pair __multiply(pair a, pair b)
{
	pair product = __exact_product(a.hi, b.hi);

	return __exact_sum(product.hi, product.lo + (a.hi * b.lo + a.lo * b.hi));
}

pair __divide(pair a, pair b)
{
	double quotient = a.hi / b.hi;
	pair back = __exact_product(quotient, b.hi);

	return __exact_sum(quotient, (a.hi - back.hi - back.lo + a.lo - quotient * b.lo) / b.hi);
}

double __polynomial(double x, const double *coefficients, int count)
{
	double sum = coefficients[--count];

	while (count > 0)
		sum = sum * x + coefficients[--count];
	return sum;
}
