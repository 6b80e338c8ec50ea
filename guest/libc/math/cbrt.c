#include "libm.h"

double cbrt(double x)
{
	if (!IS_FINITE(x) || x == 0)
		return x;
	return WITH_SIGN(__exp_scaled(__divide(__log_pair(PAIR(ABS(x))), PAIR(3)), 0), x);
}
VARIANTS(cbrt)
