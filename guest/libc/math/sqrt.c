/* The 88100 has no instruction for square roots. */
#include "libm.h"

/* The result is correctly rounded. */
double sqrt(double x)
{
	if (IS_NAN(x) || x == 0)
		return x;
	if (IS_NEGATIVE(x))
		return __domain_error();
	if (!IS_FINITE(x))
		return x;
	int biased = BIASED_EXPONENT(BITS(x));
	if (biased == 0)
		return sqrt(x * 0x1p54) * 0x1p-27;

	/* x is m times an even power of two, with m from 1 up to 4. Newton's method finds m's root to within one unit. */
	double m = FROM_BITS((BITS(x) & FRACTION_MASK) | (unsigned long long)(1024 - (biased & 1)) << 52);
	double root = 0.6875 + 0.34375 * m;
	for (int i = 0; i < 4; i++)
		root = 0.5 * (root + m / root);

	/* The exact error of the square says whether a neighbour is nearer. */
	pair square = __exact_product(root, root);
	double error = m - square.hi - square.lo, limit = root * 0x1p-52;
	if (error > limit)
		root += 0x1p-52;
	else if (error <= -limit)
		root -= 0x1p-52;
	return root * FROM_BITS((unsigned long long)((biased + 1023) >> 1) << 52);
}
VARIANTS(sqrt)

pair __sqrt_pair(pair x)
{
	double root = sqrt(x.hi);

	return root == 0 ? x : __exact_sum(root, __subtract(x, __exact_product(root, root)).hi / (2 * root));
}
