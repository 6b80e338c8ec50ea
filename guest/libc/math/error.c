#include "libm.h"

double __domain_error(void)
{
	errno = EDOM;
	return __builtin_nan("");
}

double __range_error(double result)
{
	errno = ERANGE;
	return result;
}

float __narrow(double x)
{
	float result = x;

	if (IS_FINITE(x) && (!IS_FINITE(result) || (result == 0 && x != 0)))
		errno = ERANGE;
	return result;
}
