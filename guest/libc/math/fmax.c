#include "libm.h"

double fmax(double x, double y) { return IS_NAN(x) || isless(x, y) ? y : x; }
VARIANTS_OF_TWO(fmax)

double fmin(double x, double y) { return IS_NAN(x) || isgreater(x, y) ? y : x; }
VARIANTS_OF_TWO(fmin)

double fdim(double x, double y) { return islessequal(x, y) ? 0 : x - y; }
VARIANTS_OF_TWO(fdim)
