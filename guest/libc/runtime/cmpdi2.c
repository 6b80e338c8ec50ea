/* Only GCC calls these. A comparison gives 0, 1 or 2 for less, equal or greater. */
#include "wide.h"

int __cmpdi2(s64 a, s64 b) { return (a >= b) + (a > b); }
int __ucmpdi2(u64 a, u64 b) { return (a >= b) + (a > b); }
u64 __negdi2(u64 x) { return ~x + 1; }
