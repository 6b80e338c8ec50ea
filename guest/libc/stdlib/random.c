/* The interface is Berkeley's. The sequence is our own: the top bits of a 64-bit linear congruential generator. */
#include <stdlib.h>
#include "../internal.h"

static unsigned long long state = 1;

WEAK void srandom(unsigned seed) { state = seed; }

WEAK long random(void)
{
	state = state * 6364136223846793005ULL + 1442695040888963407ULL;
	return state >> 33;
}
