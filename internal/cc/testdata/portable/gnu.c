/* GNU's extensions, and the places where qualifiers and packing change the code. */
#include <alloca.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#define MAX(a, b) ({ __typeof__(a) x_ = (a), y_ = (b); x_ > y_ ? x_ : y_; })

struct __attribute__((packed)) wire { char kind; int length; long long stamp; unsigned bits : 20; double value; };
struct fields { signed a : 3; unsigned b : 7; int : 0; unsigned long long c : 40; _Bool d : 1; short e : 9; };

static struct fields preset = { -2, 100, 0x123456789a, 1, -200 };
static char aligned[3] __attribute__((aligned(64)));
static int started, value = 1;
/* None of these is itself const, so each must be writable. */
static const int *reader = &value, *const *indirect = &reader, *(several[1]) = { &value };
typedef const int *reference;
static reference named = &value;

int absent(void) __attribute__((weak));
int real(void) { return 5; }
int other(void) __attribute__((alias("real")));
static void __attribute__((constructor)) start(void) { started = 1; }

static int interpret(const char *code)
{
	static void *const operations[] = { &&stop, &&add, &&twice };
	int n = 0;
	goto *operations[*code++ - '0'];
add:
	n++;
	goto *operations[*code++ - '0'];
twice:
	n *= 2;
	goto *operations[*code++ - '0'];
stop:
	return n;
}

static int kind(long long c)
{
	switch (c) {
	case 'a' ... 'z': return 1;
	case -1LL << 40: return 2;
	case 1: case 2: case 3: case 5: case 6: return 3;
	}
	return 0;
}

int main(void)
{
	static jmp_buf again;
	int *volatile changed = 0, table[8] = { [2 ... 5] = 7 };
	struct wire w = { 'w', -5, 1LL << 33, 0xabcde, 2.5 };
	char *copy = strcpy(alloca(6), "stack");

	if (setjmp(again) == 0) {
		changed = &value;
		longjmp(again, 1);
	}
	reader = named = several[0] = &started;
	indirect = &named;
	w.length *= 3, w.stamp -= 1, w.bits += 0x60000, w.value /= 2;
	printf("%d %d %lld %x %g\n", (int)sizeof w, w.length, w.stamp, w.bits, w.value);
	preset.a--, preset.b += 50, preset.c <<= 4, preset.e *= 2;
	printf("%d %d %llx %d %d\n", preset.a, preset.b, (long long)preset.c, preset.d, preset.e);
	printf("%d %d %d %d %d\n", MAX(3, table[5]), table[6] ?: 9, interpret("11220"), *changed, **indirect);
	printf("%d%d%d%d %s %d %d %d\n", kind('q'), kind(-1LL << 40), kind(5), kind(4), copy, absent == 0, other(), (int)((long)aligned % 64));
	return 0;
}
