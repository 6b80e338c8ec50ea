/* The testm88k machine has no kernel. These stand in for the calls that ANSI C needs: there is a console, and no file. */
#include <stdlib.h>
#include "../internal.h"

#define CONSOLE (*(volatile unsigned char *)0x10000000)
#define HALT (*(volatile unsigned char *)0x10000010)

ssize_t _write(int fd, const void *buffer, size_t count)
{
	const unsigned char *bytes = buffer;

	if (!_isatty(fd))
		return __fail(EBADF);
	for (size_t i = 0; i < count; i++)
		CONSOLE = bytes[i];
	return count;
}
EXPORT(write);

/* Waits for one key. The console reads as zero while there is none. */
ssize_t _read(int fd, void *buffer, size_t count)
{
	unsigned char *key = buffer;

	if (!_isatty(fd))
		return __fail(EBADF);
	if (count == 0)
		return 0;
	do
		*key = CONSOLE;
	while (*key == 0);
	return 1;
}
EXPORT(read);

int _isatty(int fd) { return fd >= 0 && fd <= STDERR_FILENO; }
EXPORT(isatty);

int _open(const char *path, int flags, ...) { return __fail(ENOSYS); }
EXPORT(open);

int _close(int fd) { return _isatty(fd) ? 0 : __fail(EBADF); }
EXPORT(close);

off_t _lseek(int fd, off_t offset, int whence) { return __fail(ESPIPE); }
EXPORT(lseek);

/* The stack is at the top of memory, and keeps a sixteenth of what is below it. */
int __sys_brk(void *end)
{
	unsigned stack = (unsigned)&end;

	return (unsigned)end <= stack - stack / 16 ? 0 : __fail(ENOMEM);
}

time_t time(time_t *result) { return result ? *result = -1 : -1; }
clock_t clock(void) { return -1; }

void _exit(int status)
{
	for (;;)
		HALT = status;
}

void _Exit(int status) { _exit(status); }
void abort(void) { _exit(128 + SIGABRT); }
