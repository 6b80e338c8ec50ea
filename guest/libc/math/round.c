/* Rounds to whole numbers. */
#include "libm.h"

/* A number this large, or one that is not finite, has no fraction. */
#define IS_WHOLE(x) (BIASED_EXPONENT(BITS(x)) >= 1023 + 52)

static double to_nearest(double x) { return IS_WHOLE(x) ? x : WITH_SIGN(ABS(x) + 0x1p52 - 0x1p52, x); }

static double toward_zero(double x)
{
	if (IS_WHOLE(x))
		return x;
	double magnitude = ABS(x), whole = magnitude + 0x1p52 - 0x1p52;
	return WITH_SIGN(whole > magnitude ? whole - 1 : whole, x);
}

static double half_away(double x)
{
	double whole = toward_zero(x);

	return !IS_WHOLE(x) && ABS(x - whole) >= 0.5 ? whole + WITH_SIGN(1, x) : whole;
}

double floor(double x)
{
	double whole = toward_zero(x);

	return !IS_WHOLE(x) && whole > x ? whole - 1 : whole;
}
VARIANTS(floor)

double ceil(double x)
{
	double whole = toward_zero(x);

	return !IS_WHOLE(x) && whole < x ? whole + 1 : whole;
}
VARIANTS(ceil)

double modf(double x, double *whole)
{
	*whole = toward_zero(x);
	return IS_NAN(x) ? x : WITH_SIGN(IS_WHOLE(x) ? 0 : x - *whole, x);
}

float modff(float x, float *whole)
{
	double part, fraction = modf(x, &part);

	*whole = part;
	return fraction;
}

long double modfl(long double x, long double *whole) { return modf(x, (double *)whole); }

double trunc(double x) { return toward_zero(x); }
VARIANTS(trunc)

double round(double x) { return half_away(x); }
VARIANTS(round)

double rint(double x) { return to_nearest(x); }
VARIANTS(rint)

double nearbyint(double x) { return to_nearest(x); }
VARIANTS(nearbyint)

long lrint(double x) { return (long long)to_nearest(x); }
long lrintf(float x) { return (long long)to_nearest(x); }
long long llrint(double x) { return to_nearest(x); }
long long llrintf(float x) { return to_nearest(x); }
long lround(double x) { return (long long)half_away(x); }
long lroundf(float x) { return (long long)half_away(x); }
long long llround(double x) { return half_away(x); }
long long llroundf(float x) { return half_away(x); }
