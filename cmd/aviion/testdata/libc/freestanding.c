/* What a driver and a bare program have of the library. */
#include <stdio.h>
#include <string.h>

/* Calls one of GCC's block moves as GCC does, and returns r2 as the call leaves it. */
#define MOVE(name, to, from, blocks) ({ \
	register char *r2 __asm__("r2") = (to), *r3 __asm__("r3") = (from); \
	register int r6 __asm__("r6") = (blocks); \
	__asm__ volatile("bsr " #name : "+r"(r2), "+r"(r3), "+r"(r6) : : "r1", "r4", "r5", "memory"); \
	r2; \
})

static union {
	char bytes[200];
	int aligned;
} source, target;

static int copied(int count)
{
	int right = memcmp(target.bytes, source.bytes, count) == 0 && target.bytes[count] == 0;

	memset(&target, 0, sizeof target);
	return right;
}

static int run(void)
{
	char *to = target.bytes, *from = source.bytes;
	volatile long long large = 1000000007;

	for (int i = 0; i < 200; i++)
		from[i] = i + 1;
	int words = MOVE(__movstrSI96x36, to - 60, from - 60, 0) == to - 60 && copied(36);
	int odd = MOVE(__movstrSI47x11, to - 36, from - 36, 0) == to - 36 && copied(11);
	int loop = MOVE(__movstrSI64n12, to - 56, from - 56, 2) + 68 == to + 140 && copied(140);
	printf("%d%d%d %lld %-4s|%#x\n", words, odd, loop, large * large / 10, "ab", 255);
	return 0;
}

#ifdef __DRIVER__
int driver_init(void) { return run(); }
#else
#include <math.h>
#include <stdlib.h>

int main(void)
{
	char *text = malloc(100000);

	sprintf(text, "%.3f", sqrt(atof("2")));
	printf("%s %d %d ", text, !malloc(100000000), !fopen("file", "r"));
	return run();
}
#endif
