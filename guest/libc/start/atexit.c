#include <stdlib.h>
#include "../internal.h"

static void (*handlers[64])(void);
static unsigned count;

void (*__exit_flush)(void) = NULL;

int atexit(void (*handler)(void))
{
	if (count == COUNT(handlers))
		return -1;
	handlers[count++] = handler;
	return 0;
}

void exit(int status)
{
	while (count > 0)
		handlers[--count]();
	if (__exit_flush)
		__exit_flush();
	_exit(status);
}
