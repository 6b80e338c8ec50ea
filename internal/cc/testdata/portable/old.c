/* C as it was written in 1989. The next line has a form feed. */

#ident "@(#)old.c 1.1"
#include <stdio.h>

#ifdef NEVER
It doesn't matter what is here.
#else NEVER
#define TWICE(x) ((x) + (x))
#endif NEVER

extern char *name();
double half();
int common;
int common;
static count = 3;
int grid[2][3] = { 1, 2, 3, 4 };
struct node { struct node *next; char tag; } last = { 0, 'z' }, first = { &last, 'a' };
/* These are also the names of registers and operators in assembly language. */
int sp = 1, fp = 2, r2 = 3, cr1 = 4, hi16 = 5, fcr0 = 6, zero = 7;

r3(n) { return n + 1; }

sum(a, b, c, d)
char a;
register short b;
float c;
{
	return a + b + (int)c + d;
}

double half(x) float x; { return x / 2; }

char *name(n) register n;
{
	static char *names[] = { "zero", "one", "two" };

	return names[n];
}

nothing() { return; }

copy(to, from, n) register char *to, *from; register n;
{
	register rounds = (n + 3) / 4;

	switch (n % 4) {
	case 0: do { *to++ = *from++;
	case 3: *to++ = *from++;
	case 2: *to++ = *from++;
	case 1: *to++ = *from++;
		} while (--rounds > 0);
	}
}

apply(f, x) int (*f)(); { return (*f)(x) + f(x); }

main(argc, argv)
char **argv;
{
	auto i;
	char text[16];
	struct node *p;

	nothing();
	printf("%d %g %s %d\n", sum(300, 70000, 2.5, 4), half(5.0), name(2), later(TWICE(count)));
	for (i = 0; i < 6; i++)
		printf("%d", grid[i / 3][i % 3]);
	for (p = &first; p; p = p->next)
		putchar(p->tag);
	copy(text, "seven b", 8);
	printf(" %s %d %d %d\n", text, apply(r3, 4), 'ab', sp + fp + r2 + cr1 + hi16 + fcr0 + zero + common);
	return 0;
}

later(n) { return n * n; }
