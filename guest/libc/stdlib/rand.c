/* The generator that the C standard gives as an example. */
#include <stdlib.h>
#include "../internal.h"

static unsigned state = 1;

WEAK void srand(unsigned seed) { state = seed; }

WEAK int rand(void)
{
	state = state * 1103515245 + 12345;
	return state >> 16 & RAND_MAX;
}
