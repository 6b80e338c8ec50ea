/* Converts 64-bit integers to floating point, with one rounding. */
#include "wide.h"

double __floatundidf(u64 x) { return HIGH(x) * 0x1p32 + LOW(x); }
double __floatdidf(s64 x) { return (int)HIGH(x) * 0x1p32 + LOW(x); }

float __floatundisf(u64 x)
{
	/* Fold the bits that a double would lose into one that it keeps, so that only the conversion to float rounds. */
	if (x >> 53 != 0 && (x & 0x7ff) != 0)
		x = (x & ~0x7ffULL) | 0x800;
	return __floatundidf(x);
}

float __floatdisf(s64 x) { return x < 0 ? -__floatundisf(-(u64)x) : __floatundisf(x); }
