/* The kernel does not report the break, so the library keeps track of it. */
#include "../internal.h"

extern char _end[];
static char *current = _end;

int _brk(void *end)
{
	if (__sys_brk(end) < 0)
		return -1;
	current = end;
	return 0;
}
EXPORT(brk);

void *_sbrk(int change)
{
	char *old = current;

	if (change != 0 && _brk(old + change) < 0)
		return (void *)-1;
	return old;
}
EXPORT(sbrk);
