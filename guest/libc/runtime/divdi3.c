#include "wide.h"

/* Long division by a divisor of 16 bits, with digits of 16 bits. A zero divisor traps, as it does for an int. */
static u64 divide_short(u64 n, u32 d, u64 *remainder)
{
	u32 middle = HIGH(n) % d << 16 | LOW(n) >> 16;
	u32 low = middle % d << 16 | (LOW(n) & 0xffff);

	*remainder = low % d;
	return JOIN(HIGH(n) / d, middle / d << 16 | low / d);
}

static u64 divide(u64 n, u64 d, u64 *remainder)
{
	u64 quotient = 0;
	int steps = 1;

	if (HIGH(n) == 0 && HIGH(d) == 0) {
		*remainder = LOW(n) % LOW(d);
		return LOW(n) / LOW(d);
	}
	if (d <= 0xffff)
		return divide_short(n, d, remainder);
	for (; d <= n >> 8; steps += 8)
		d <<= 8;
	for (; d <= n >> 1; steps++)
		d <<= 1;
	for (; steps > 0; steps--, d >>= 1) {
		quotient <<= 1;
		if (n >= d) {
			n -= d;
			quotient |= 1;
		}
	}
	*remainder = n;
	return quotient;
}

u64 __udivdi3(u64 n, u64 d)
{
	u64 remainder;

	return divide(n, d, &remainder);
}

u64 __umoddi3(u64 n, u64 d)
{
	u64 remainder;

	divide(n, d, &remainder);
	return remainder;
}

s64 __divdi3(s64 n, s64 d)
{
	u64 remainder, quotient = divide(MAGNITUDE(n), MAGNITUDE(d), &remainder);

	return (n ^ d) < 0 ? -quotient : quotient;
}

s64 __moddi3(s64 n, s64 d)
{
	u64 remainder;

	divide(MAGNITUDE(n), MAGNITUDE(d), &remainder);
	return n < 0 ? -remainder : remainder;
}
