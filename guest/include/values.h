/* System V's names for the limits of the types. */
#ifndef _VALUES_H
#define _VALUES_H

#include <float.h>
#include <limits.h>

#define BITSPERBYTE CHAR_BIT
#define BITS(type) (BITSPERBYTE * (int)sizeof(type))
#define HIBITS ((short)SHRT_MIN)
#define HIBITI INT_MIN
#define HIBITL LONG_MIN
#define MAXSHORT SHRT_MAX
#define MAXINT INT_MAX
#define MAXLONG LONG_MAX
#define MAXFLOAT 3.4028234663852886e+38F
#define MAXDOUBLE DBL_MAX
#define MINFLOAT 1.401298464324817e-45F
#define MINDOUBLE 4.9406564584124654e-324

#endif
