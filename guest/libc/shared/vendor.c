/* What the vendors' start-up files and headers have programs call. */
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
