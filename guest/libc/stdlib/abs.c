#include <inttypes.h>
#include <stdlib.h>
#include "../internal.h"

WEAK int abs(int n) { return n < 0 ? -n : n; }
WEAK long labs(long n) { return n < 0 ? -n : n; }
WEAK long long llabs(long long n) { return n < 0 ? -n : n; }
WEAK intmax_t imaxabs(intmax_t n) { return n < 0 ? -n : n; }
