/* System V's 48-bit generator. A state is three 16-bit words, lowest first. */
#include <stdlib.h>
#include <string.h>

#define MULTIPLIER 0x5deece66dULL
#define ADDEND 11
#define JOIN(words) ((unsigned long long)(words)[2] << 32 | (unsigned)(words)[1] << 16 | (words)[0])

static unsigned short state[3];
static unsigned long long multiplier = MULTIPLIER;
static unsigned addend = ADDEND;

static unsigned long long step(unsigned short x[3])
{
	unsigned long long next = JOIN(x) * multiplier + addend;

	x[0] = next;
	x[1] = next >> 16;
	x[2] = next >> 32;
	return JOIN(x);
}

static void seed(unsigned short x[3], unsigned long long new_multiplier, unsigned new_addend)
{
	memcpy(state, x, sizeof state);
	multiplier = new_multiplier;
	addend = new_addend;
}

double erand48(unsigned short x[3]) { return step(x) * 0x1p-48; }
long nrand48(unsigned short x[3]) { return step(x) >> 17; }
long jrand48(unsigned short x[3]) { return (int)(step(x) >> 16); }
double drand48(void) { return step(state) * 0x1p-48; }
long lrand48(void) { return step(state) >> 17; }
long mrand48(void) { return (int)(step(state) >> 16); }

void srand48(long n) { seed((unsigned short[]){0x330e, n, n >> 16}, MULTIPLIER, ADDEND); }
void lcong48(unsigned short parameters[7]) { seed(parameters, JOIN(parameters + 3), parameters[6]); }

unsigned short *seed48(unsigned short x[3])
{
	static unsigned short old[3];
	unsigned short fresh[3] = {x[0], x[1], x[2]}; /* x may be old */

	memcpy(old, state, sizeof old);
	seed(fresh, MULTIPLIER, ADDEND);
	return old;
}
