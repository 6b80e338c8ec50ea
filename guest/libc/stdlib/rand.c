/* The generator that the C standard gives as an example. */
#include <stdlib.h>

static unsigned state = 1;

void srand(unsigned seed) { state = seed; }

int rand(void)
{
	state = state * 1103515245 + 12345;
	return state >> 16 & RAND_MAX;
}
