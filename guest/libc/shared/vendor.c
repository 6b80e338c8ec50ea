/* What the vendors' start-up files and headers have programs call. */
#include <math.h>
#include <stdio.h>
#include "../internal.h"

void _cleanup(void)
{
	fflush(NULL);
}

/* DG/UX's errno is a macro for this, so that each thread can have its own. */
int *__thr_errno(void)
{
	return &errno;
}

/* System V/88's signal is a macro for this. */
void (*__xsignal2(int number, void (*handler)()))()
{
	return signal(number, handler);
}

/* The vendors' headers have macros for these. */
const double __huge_val = HUGE_VAL;
int __flt_rounds = 1;
unsigned char _numeric[2] = "."; /* the decimal point, and the separator of thousands */
