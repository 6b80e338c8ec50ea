/* Converts floating point to 64-bit integers. A value out of range gives an unspecified result, and never a trap. */
#include "wide.h"

s64 __fixdfdi(double x)
{
	union { double value; u64 bits; } u = {x};
	int exponent = (int)(HIGH(u.bits) >> 20 & 0x7ff) - 1023;
	u64 magnitude = u.bits << 11 | 1ULL << 63;

	if (exponent < 0)
		return 0;
	if (exponent > 63)
		return 1ULL << 63;
	magnitude >>= 63 - exponent;
	return (s64)u.bits < 0 ? -magnitude : magnitude;
}

u64 __fixunsdfdi(double x) { return __fixdfdi(x); }
s64 __fixsfdi(float x) { return __fixdfdi(x); }
u64 __fixunssfdi(float x) { return __fixdfdi(x); }
