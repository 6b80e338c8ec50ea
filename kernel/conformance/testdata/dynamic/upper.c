/* A library with a jump table, and a call to a function that nothing defines. */
#include <stdio.h>

int count(void), nowhere(void);

int choose(int n)
{
	switch (n) {
	case 0: return count();
	case 1: return 11;
	case 2: return 22;
	case 3: return 33;
	case 4: return nowhere();
	}
	return -1;
}

static void __attribute__((constructor)) start(void) { puts("upper starts"); }
static void __attribute__((destructor)) end(void) { puts("upper ends"); }
