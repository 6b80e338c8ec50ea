/* Reduces an angle by a multiple of pi/2. */
#include "libm.h"

/* The bits of 2/pi. The two words of zeros stand for those before the point. */
static const unsigned two_over_pi[] = {
	0, 0,
	0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599, 0x3c439041, 0xfe5163ab, 0xdebbc561,
	0xb7246e3a, 0x424dd2e0, 0x06492eea, 0x09d1921c, 0xfe1deb1c, 0xb129a73e, 0xe88235f5, 0x2ebb4484,
	0xe99c7026, 0xb45f7e41, 0x3991d639, 0x835339f4, 0x9c845f8b, 0xbdf9283b, 0x1ff897ff, 0xde05980f,
	0xef2f118b, 0x5a0a6d1f, 0x6d367ecf, 0x27cb09b7, 0x4f463f66, 0x9e5fea2d, 0x7527bac7, 0xebe5f17b,
	0x3d0739f7, 0x8a5292ea, 0x6bfb5fb1, 0x1f8d5d08, 0x56033046, 0xfc7b6bab,
};

static unsigned word_at(int bit)
{
	const unsigned *words = two_over_pi + (bit >> 5);

	return words[0] << (bit & 31) | words[1] >> 1 >> (31 - (bit & 31));
}

/*
 * Payne and Hanek's method. The early bits of 2/pi add only whole turns to x * 2/pi, so the mantissa is multiplied by
 * the next 192. That gives a fixed-point number with two bits before the point.
 */
static int reduce_large(double x, pair *rest)
{
	enum { WORDS = 6 };
	unsigned long long mantissa = (BITS(x) & FRACTION_MASK) | HIDDEN_BIT;
	int first_bit = 64 + (BIASED_EXPONENT(BITS(x)) - 1075) - 2;
	unsigned product[WORDS] = {0}; /* highest first */

	for (int shift = 0; shift < 2; shift++, mantissa >>= 32) {
		unsigned long long carry = 0;

		for (int i = WORDS - 1; i >= shift; i--, carry >>= 32) {
			carry += (mantissa & 0xffffffff) * word_at(first_bit + 32 * i) + product[i - shift];
			product[i - shift] = carry;
		}
	}

	/* The fraction is taken as signed, so that the multiple is the nearest one. */
	int quadrant = (product[0] + (1 << 29)) >> 30;
	double unit = 0x1p-30;
	pair fraction = PAIR((int)(product[0] - ((unsigned)quadrant << 30)) * unit);
	for (int i = 1; i < WORDS; i++) {
		unit *= 0x1p-32;
		fraction = __add(fraction, PAIR(product[i] * unit));
	}
	*rest = __multiply(fraction, HALF_PI);
	return quadrant;
}

int __reduce_angle(double x, pair *rest)
{
	if (x >= 0x1p20)
		return reduce_large(x, rest);

	/* pi/2 is in four parts. The first three have 32 bits each, so their products with n are exact. */
	double n = NEAREST(x * M_2_PI);
	*rest = PAIR(x);
	if (n != 0)
		*rest = __add(__exact_sum(x - n * 0x1.921fb544p+0, n * -0x1.0b4611a6p-34),
			(pair){n * -0x1.3198a2ep-69, n * -0x1.b839a252049c1p-104});
	return n;
}
