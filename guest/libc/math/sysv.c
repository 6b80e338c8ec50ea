/* System V's older names. */
#include <errno.h>
#include <limits.h>
#include <math.h>

int isnand(double x) { return isnan(x); }
double gamma(double x) { return lgamma(x); }

double scalb(double x, double n)
{
	if (isnan(n))
		return n;
	return scalbn(x, n > INT_MAX ? INT_MAX : n < INT_MIN ? INT_MIN : (int)n);
}
