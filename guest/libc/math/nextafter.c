/* The encodings of numbers with one sign are in the order of their magnitudes. */
#include "libm.h"

double nextafter(double x, double y)
{
	if (IS_NAN(x) || IS_NAN(y))
		return x + y;
	if (x == y)
		return y;
	double next = x == 0 ? WITH_SIGN(0x1p-1074, y) : FROM_BITS(BITS(x) + ((x < y) == (x > 0) ? 1 : -1));
	return isnormal(next) ? next : __range_error(next);
}

float nextafterf(float x, float y)
{
	union { float value; unsigned bits; } next = {x};

	if (IS_NAN(x) || IS_NAN(y))
		return x + y;
	if (x == y)
		return y;
	if (x == 0)
		next.bits = y < 0 ? 0x80000001 : 1;
	else
		next.bits += (x < y) == (x > 0) ? 1 : -1;
	return isnormal(next.value) ? next.value : __range_error(next.value);
}

long double nextafterl(long double x, long double y) { return nextafter(x, y); }
