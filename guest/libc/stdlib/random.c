/* The interface is Berkeley's. The sequence is our own: the top bits of a 64-bit linear congruential generator. */
#include <stdlib.h>

static unsigned long long state = 1;

void srandom(unsigned seed) { state = seed; }

long random(void)
{
	state = state * 6364136223846793005ULL + 1442695040888963407ULL;
	return state >> 33;
}
