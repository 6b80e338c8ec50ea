/* 88open's calling convention, against a caller and a callee in assembly language. */
#include <assert.h>

struct pair { int a, b; };
struct word { int a; };

/*
 * The words of these arguments are: first 0 (r2), wide 2 and 3 (r4, r5), p 4 and 5 (on the
 * stack, at 16), w 6 (r8), late 8 and 9 (at 32), and last 10 (at 40). The result goes to r12.
 */
#define PARAMETERS int first, long long wide, struct pair p, struct word w, double late, int last

struct pair in_assembly(PARAMETERS);
int call_c(void);

struct pair in_c(PARAMETERS)
{
	assert(first == 1 && wide == 0x200000003 && p.a == 4 && p.b == 5 && w.a == 6 && late == 2.0 && last == 7);
	return (struct pair){ 8, 9 };
}

asm("in_assembly:\n"
    "	addu r2,r2,r4\n addu r2,r2,r5\n addu r2,r2,r8\n st r2,r12,0\n"
    "	ld r3,r31,16\n ld r4,r31,20\n addu r3,r3,r4\n ld r4,r31,32\n addu r3,r3,r4\n ld r4,r31,40\n addu r3,r3,r4\n"
    "	st r3,r12,4\n or r2,r0,r12\n jmp r1\n"
    "call_c:\n"
    "	subu r31,r31,64\n st r1,r31,56\n"
    "	or r2,r0,4\n st r2,r31,16\n or r2,r0,5\n st r2,r31,20\n or.u r2,r0,0x4000\n st r2,r31,32\n st r0,r31,36\n or r2,r0,7\n st r2,r31,40\n"
    "	or r2,r0,1\n or r4,r0,2\n or r5,r0,3\n or r8,r0,6\n addu r12,r31,48\n bsr in_c\n"
    "	ld r2,r31,52\n ld r1,r31,56\n addu r31,r31,64\n jmp r1");

int main(void)
{
	struct pair got = in_assembly(1, 0x1000000100, (struct pair){ 0x20, 0x200 }, (struct word){ 0x1000 }, 2.0, 2);

	assert(got.a == 0x1111 && got.b == 0x40000222);
	assert(call_c() == 9);
	return 0;
}
