/* What C99 added. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define SHOW(...) (printf(__VA_ARGS__), putchar('\n'))

struct point { int x, y; };
struct shape { char name[6]; struct point corners[3]; union { int sides; char letter; }; };
struct list { int length; short items[]; };

static const struct shape triangle = { .corners[2].y = 9, .name = "tri", .corners[0] = { 1, 2 }, .sides = 3 };
static struct point *const origin = &(struct point){ 7, 8 };
static struct list primes = { 3, { 2, 3, 5 } };
static int sparse[] = { [5] = 1, 2, [1] = 3 };

static inline int area(struct point p) { return p.x * p.y; }

static int trace(int n, int m[n][n])
{
	int total = 0;
	for (int i = 0; i < n; i++)
		total += m[i][i];
	return total + sizeof m[0];
}

static int side_effect(int n, int ignored[n++]) { return n; }

static double total(const char *kinds, ...)
{
	va_list first, second;
	double sum = 0;
	va_start(first, kinds);
	va_copy(second, first);
	for (; *kinds; kinds++)
		sum = 2 * sum + (*kinds == 'i' ? va_arg(second, int) : *kinds == 'l' ? va_arg(second, long long)
			: *kinds == 'p' ? area(va_arg(second, struct point)) : *kinds == 's' ? strlen(va_arg(second, const char *)) : va_arg(second, double));
	va_end(second);
	va_end(first);
	return sum;
}

int main(void)
{
	SHOW("%s %s %d %d %d", __func__, triangle.name, triangle.corners[2].y, triangle.corners[0].y, triangle.sides);
	SHOW("%d %d %d %d", area(*origin), primes.items[2], sparse[6], (int)(sizeof sparse / sizeof *sparse));
	// Each turn must give its array back, or the stack runs out.
	for (int n = 1; n < 3000; n++) {
		int size = n % 5 + 100, m[size][size];
		for (int i = 0; i < size; i++)
			m[i][i] = i;
		if (n % 1000 == 0)
			SHOW("%d", trace(size, m));
	}
	bool flag = 0.25, none = (void *)0;
	flag++;
	SHOW("%d %d %d %g", flag, none, side_effect(1, 0), 0x1.8p1);
	SHOW("%g", total("idlpsdiild", 1, 2.5, 1LL << 40, (struct point){ 3, 4 }, "four", 6.0f, 'a', 8, -9LL, 10.0));
	volatile int64_t big = INT64_MIN + 5;
	volatile uint64_t huge = UINT64_MAX - 2048;
	SHOW("%lld %lld %llx %.0f %.0f", (long long)(big / 7), (long long)(big % 7), (long long)(big >> 35), (double)huge, (float)big);
	volatile double real = 4e9;
	SHOW("%u %lld %d", (unsigned)real, (long long)-real, real != real);
	return 0;
}
