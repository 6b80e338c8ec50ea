#include "libm.h"

double fabs(double x) { return ABS(x); }
VARIANTS(fabs)

double copysign(double x, double y) { return WITH_SIGN(x, y); }
VARIANTS_OF_TWO(copysign)
