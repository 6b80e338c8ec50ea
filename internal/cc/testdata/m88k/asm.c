/* GNU asm, register variables, and the layouts that depend on the byte order. */
#include <assert.h>
#include <stddef.h>
#include <unistd.h>
#include <varargs.h>

register int global asm("r20");
int renamed(void) asm("other_name");

asm(".globl other_name\nother_name: jmp.n r1\n or r2,r0,42");

static int pid(void)
{
	register int number asm("r9") = 20, result asm("r2");

	asm volatile("tb0 0,r0,450\n\tor r0,r0,r0" : "=r"(result) : "r"(number) : "r3", "memory");
	return result;
}

static int sum(va_alist) va_dcl
{
	va_list list;
	int total = 0, n;

	va_start(list);
	while ((n = va_arg(list, int)) != 0)
		total += n;
	return total;
}

int main(void)
{
	static union { struct { unsigned top : 4, : 24, bottom : 4; } bits; unsigned word; } u = { { 1, 2 } };
	int n = 0x1230, word = 5, first;
	long long wide = 0x100000002;

	asm("ff1 %0,%1" : "=r"(first) : "r"(n));
	assert(first == 12);
	asm("addu %0,%0,%1" : "+r"(n) : "I"(4));
	asm("rot %[to],%[from],%[by]" : [to] "=r"(n) : [from] "r"(n), [by] "r"(4));
	assert(n == 0x40000123);
	asm("xmem %0,%2,r0" : "=r"(n) : "0"(n), "r"(&word) : "memory");
	assert(n == 5 && word == 0x40000123);
	asm("st %1,%0" : "=m"(n) : "r"(9));
	assert(n == 9);
	asm("addu %0,%0,%d0" : "+r"(wide));
	assert(wide == 0x300000002);
	global = 7;
	asm volatile("addu r20,r20,1\n\tor r14,r0,0" : : : "r14");
	assert(global == 8 && renamed() == 42 && pid() == getpid());

	assert(u.word == 0x10000002 && offsetof(struct { char c; double d; }, d) == 8);
	assert(sizeof(long) == 4 && sizeof(long double) == 8 && (char)255 < 0);
	assert(sizeof(long float) == 8 && 1e999 > 1e308);
	assert(sum(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0) == 55);
	return 0;
}
