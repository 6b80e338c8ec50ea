#include "../math/bits.h"
#include "decimal.h"

/* A large integer has limbs of four digits, lowest first, so that all the arithmetic fits in a word. */
enum { LIMB = 10000, LARGEST_FACTOR = 0xffffffff / LIMB };

struct integer {
	int count;
	unsigned short limbs[MAX_DIGITS / 4];
};

static void multiply_and_add(struct integer *n, unsigned factor, unsigned carry)
{
	for (int i = 0; i < n->count; i++) {
		unsigned product = n->limbs[i] * factor + carry;

		carry = product / LIMB;
		n->limbs[i] = product - carry * LIMB;
	}
	for (; carry != 0; carry /= LIMB)
		n->limbs[n->count++] = carry % LIMB;
}

static void multiply_by_power(struct integer *n, unsigned base, int power)
{
	while (power > 0) {
		unsigned factor = 1;

		for (; power > 0 && factor * base <= LARGEST_FACTOR; power--)
			factor *= base;
		multiply_and_add(n, factor, 0);
	}
}

static void trim(struct decimal *d)
{
	while (d->count > 0 && d->digits[d->count - 1] == '0')
		d->count--;
}

void __expand_binary(struct decimal *d, unsigned long long mantissa, int exponent)
{
	struct integer n;

	for (; exponent < 0 && mantissa != 0 && (mantissa & 0xff) == 0; exponent += 8)
		mantissa >>= 8;
	n.count = 0;
	for (int i = 0; i < 4; i++, mantissa <<= 16)
		multiply_and_add(&n, 0x10000, mantissa >> 48);
	/* To divide by 2^k is to multiply by 5^k and move the point by k digits. */
	if (n.count > 0)
		multiply_by_power(&n, exponent < 0 ? 5 : 2, exponent < 0 ? -exponent : exponent);

	d->count = 0;
	for (int i = n.count - 1; i >= 0; i--)
		for (unsigned limb = n.limbs[i], unit = LIMB / 10; unit != 0; limb %= unit, unit /= 10)
			if (d->count > 0 || limb >= unit)
				d->digits[d->count++] = '0' + limb / unit;
	d->point = d->count == 0 ? 1 : d->count + (exponent < 0 ? exponent : 0);
	trim(d);
}

void __expand_double(struct decimal *d, double x)
{
	union double_bits u = {x};
	int biased = BIASED_EXPONENT(u.bits);

	if (biased == 0)
		__expand_binary(d, u.bits & FRACTION_MASK, -1074);
	else
		__expand_binary(d, (u.bits & FRACTION_MASK) | HIDDEN_BIT, biased - 1075);
}

static int rounds_up(const struct decimal *d, int count)
{
	if (count < 0 || d->digits[count] < '5')
		return 0;
	if (d->digits[count] > '5' || count + 1 < d->count)
		return 1;
	return count > 0 && d->digits[count - 1] & 1;
}

void __round_decimal(struct decimal *d, int count)
{
	if (count >= d->count || d->count == 0)
		return;
	if (!rounds_up(d, count)) {
		d->count = count < 0 ? 0 : count;
		trim(d);
		return;
	}
	while (count > 0 && d->digits[count - 1] == '9')
		count--;
	if (count == 0) {
		d->digits[count++] = '0';
		d->point++;
	}
	d->digits[count - 1]++;
	d->count = count;
}
