/*
 * Self-checking programs: each failed check prints its line, and "ok" ends a run that had none. A program that
 * has hashes also builds with the host's compiler, and each hash is the one that glibc gives.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CHECK(holds) check((holds) != 0, __LINE__, #holds)
#define FAILS(outcome, error) (errno = 0, CHECK((outcome) && errno == (error)))
#define SAME(got, want) same(got, want, __LINE__)
#define HASH_IS(hash, want) (CHECK((hash) == (want)) || printf("the hash is %#x\n", hash))

static int failures;

static int check(int holds, int line, const char *text)
{
	if (!holds && failures++ < 30)
		printf("line %d: %s\n", line, text);
	return holds;
}

static void same(const char *got, const char *want, int line)
{
	if (!check(got && strcmp(got, want) == 0, line, want))
		printf("but got: %s\n", got ? got : "null");
}

static int report(void)
{
	if (!failures)
		puts("ok");
	return failures != 0;
}

static unsigned mix(unsigned hash, unsigned value) { return (hash << 7 | hash >> 25) * 0x9e3779b1 + value; }

static unsigned mix_text(unsigned hash, const char *s)
{
	while (*s)
		hash = mix(hash, *s++);
	return mix(hash, 0);
}

static unsigned next_random(void)
{
	static unsigned x = 88100;

	x ^= x << 13;
	x ^= x >> 17;
	return x ^= x << 5;
}

#define ANY(array) (array)[next_random() % COUNT(array)]

static unsigned long long random_bits(void)
{
	unsigned long long high = next_random();

	return high << 32 | next_random();
}

static unsigned long long bits_of(double x)
{
	unsigned long long bits;

	memcpy(&bits, &x, sizeof x);
	return bits;
}

/* Returns a finite number. Half of them are of an everyday size, and have few bits, so that ties occur. */
static double random_double(void)
{
	unsigned long long bits = random_bits() & ~(0x7ffULL << 52), exponent = next_random() % 0x7ff;
	double x;

	if (next_random() % 2) {
		exponent = 1000 + exponent % 50;
		bits &= ~0ULL << next_random() % 53;
	}
	bits |= exponent << 52;
	memcpy(&x, &bits, sizeof x);
	return x;
}
