/* Mathematics. Errors are reported in errno. */
#ifndef _MATH_H
#define _MATH_H

#include <sys/cdefs.h>

#define HUGE_VAL __builtin_huge_val()

/* C99 adds a float and a long double version of each function. */
#ifdef __C99
#define __MATH(name, parameters) \
	double name parameters(double); float name##f parameters(float); long double name##l parameters(long double)
#else
#define __MATH(name, parameters) double name parameters(double)
#endif
#define __ONE(type) (type)
#define __TWO(type) (type, type)
#define __AND_INT(type) (type, int)
#define __AND_INT_POINTER(type) (type, int *)
#define __AND_POINTER(type) (type, type *)

__MATH(acos, __ONE);
__MATH(asin, __ONE);
__MATH(atan, __ONE);
__MATH(atan2, __TWO);
__MATH(cos, __ONE);
__MATH(sin, __ONE);
__MATH(tan, __ONE);
__MATH(cosh, __ONE);
__MATH(sinh, __ONE);
__MATH(tanh, __ONE);
__MATH(exp, __ONE);
__MATH(frexp, __AND_INT_POINTER);
__MATH(ldexp, __AND_INT);
__MATH(log, __ONE);
__MATH(log10, __ONE);
__MATH(modf, __AND_POINTER);
__MATH(pow, __TWO);
__MATH(sqrt, __ONE);
__MATH(ceil, __ONE);
__MATH(fabs, __ONE);
__MATH(floor, __ONE);
__MATH(fmod, __TWO);

#ifdef __C99
typedef float float_t;
typedef double double_t;

#define HUGE_VALF ((float)HUGE_VAL)
#define HUGE_VALL ((long double)HUGE_VAL)
#define INFINITY ((float)__builtin_inf())
#define NAN ((float)__builtin_nan(""))

#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
#define math_errhandling MATH_ERRNO

#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define FP_ILOGB0 (-2147483647)
#define FP_ILOGBNAN 2147483647

int __fpclassify(double);
int __fpclassifyf(float);
int __signbit(double);
int __compare_quietly(double, double); /* 1, 2 or 4 for less, equal or greater, and 0 for unordered */
int isnan(double);
int isinf(double);

#define fpclassify(x) (sizeof(x) == sizeof(float) ? __fpclassifyf(x) : __fpclassify(x))
#define isfinite(x) (__fpclassify(x) > FP_INFINITE)
#define isnormal(x) (fpclassify(x) == FP_NORMAL)
#define signbit(x) __signbit(x)
#define isunordered(x, y) (__compare_quietly(x, y) == 0)
#define isless(x, y) (__compare_quietly(x, y) == 1)
#define isgreater(x, y) (__compare_quietly(x, y) == 4)
#define islessequal(x, y) ((__compare_quietly(x, y) & 3) != 0)
#define islessgreater(x, y) ((__compare_quietly(x, y) & 5) != 0)
#define isgreaterequal(x, y) ((__compare_quietly(x, y) & 6) != 0)

__MATH(acosh, __ONE);
__MATH(asinh, __ONE);
__MATH(atanh, __ONE);
__MATH(exp2, __ONE);
__MATH(expm1, __ONE);
__MATH(log1p, __ONE);
__MATH(log2, __ONE);
__MATH(logb, __ONE);
__MATH(scalbn, __AND_INT);
__MATH(cbrt, __ONE);
__MATH(hypot, __TWO);
__MATH(erf, __ONE);
__MATH(erfc, __ONE);
__MATH(lgamma, __ONE);
__MATH(tgamma, __ONE);
__MATH(nearbyint, __ONE);
__MATH(rint, __ONE);
__MATH(round, __ONE);
__MATH(trunc, __ONE);
__MATH(remainder, __TWO);
__MATH(copysign, __TWO);
__MATH(nextafter, __TWO);
__MATH(fdim, __TWO);
__MATH(fmax, __TWO);
__MATH(fmin, __TWO);

int ilogb(double);
double nan(const char *);
float nanf(const char *);
long lrint(double), lrintf(float), lround(double), lroundf(float);
long long llrint(double), llrintf(float), llround(double), llroundf(float);
#endif

#ifdef __EXTENDED
#define M_E 2.71828182845904523536
#define M_LOG2E 1.44269504088896340736
#define M_LOG10E 0.434294481903251827651
#define M_LN2 0.693147180559945309417
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.785398163397448309616
#define M_1_PI 0.318309886183790671538
#define M_2_PI 0.636619772367581343076
#define M_2_SQRTPI 1.1283791670955125739
#define M_SQRT2 1.4142135623730950488
#define M_SQRT1_2 0.707106781186547524401
#define MAXFLOAT 3.4028234663852886e+38F
#define HUGE MAXFLOAT

extern int signgam;

int finite(double);
double atof(const char *);
int isnand(double);
double scalb(double, double);
double gamma(double);
#endif

#endif
