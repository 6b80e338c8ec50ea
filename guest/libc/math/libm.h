/*
 * What the mathematical functions share.
 *
 * Each reduces its argument, and sums a Taylor series. The leading terms are carried in pairs of doubles, so that
 * there is only one significant rounding, at the end. The 88100 traps on infinities, NaNs and subnormal numbers,
 * so those are recognised by their bits.
 */
#include <math.h>
#include "../internal.h"
#include "bits.h"

#define BITS(x) ((union double_bits){.value = (x)}.bits)
#define FROM_BITS(b) ((union double_bits){.bits = (b)}.value)

#define IS_NEGATIVE(x) ((long long)BITS(x) < 0)
#define IS_FINITE(x) (BIASED_EXPONENT(BITS(x)) != 0x7ff)
#define IS_NAN(x) ((BITS(x) & ~SIGN_BIT) > INFINITY_BITS)
#define ABS(x) FROM_BITS(BITS(x) & ~SIGN_BIT)
#define WITH_SIGN(magnitude, sign) FROM_BITS((BITS(magnitude) & ~SIGN_BIT) | (BITS(sign) & SIGN_BIT))

/* Rounds to the nearest integer a number whose magnitude is below 2^51. */
#define NEAREST(x) (((x) + 0x1.8p52) - 0x1.8p52)

/* Each defines the float and long double versions of a function. */
#define VARIANTS(name) \
	float name##f(float x) { return __narrow(name(x)); } \
	long double name##l(long double x) { return name(x); }
#define VARIANTS_OF_TWO(name) \
	float name##f(float x, float y) { return __narrow(name(x, y)); } \
	long double name##l(long double x, long double y) { return name(x, y); }

/* Each of these sets errno if its result calls for it. */
double __domain_error(void);
double __range_error(double result);
double __scale(double x, int exponent);
float __narrow(double);

/* Evaluates a polynomial, whose constant coefficient comes first. */
double __polynomial(double x, const double *coefficients, int count);
#define POLYNOMIAL(x, coefficients) __polynomial(x, coefficients, COUNT(coefficients))

/* A number of about 106 bits: hi is the nearest double, and lo is the rest. */
typedef struct {
	double hi, lo;
} pair;

#define PAIR(x) ((pair){x, 0})
#define HALF_PI ((pair){0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54})
#define LN_2 ((pair){0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56})

/* ln 2 again, split so that the first part times any exponent is exact. */
#define LN_2_HEAD 0x1.62e42fefa2p-1
#define LN_2_TAIL 0x1.9ef35793c7673p-41

pair __exact_sum(double, double);
pair __exact_product(double, double);
pair __add(pair, pair);
pair __subtract(pair, pair);
pair __multiply(pair, pair);
pair __divide(pair, pair);
pair __sqrt_pair(pair);

/* Returns the logarithm of a positive, finite number, to about 64 bits. */
pair __log_pair(pair);

/* Returns m, and sets k, so that e^x is (1 + m) * 2^k. The magnitude of x must be below 2000. */
pair __exp_parts(pair x, int *k);

/* Returns e^x * 2^exponent, for any x but a NaN. */
double __exp_scaled(pair x, int exponent);

/* Returns e^x - 1, for an x whose magnitude is below 100. */
pair __expm1_pair(double x);

/* Returns n, and sets rest to at most about pi/4, so that a finite, positive x is n * pi/2 + rest. Only n % 4 is right. */
int __reduce_angle(double x, pair *rest);
