/* What the demos' programs share: devices and memory pressure. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAGE_BYTES 4096

static void fail(const char *what)
{
	perror(what);
	exit(1);
}

static char *map_device(const char *path, size_t bytes)
{
	int fd = open(path, O_RDWR);
	void *address;

	if (fd < 0)
		fail(path);
	address = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (address == MAP_FAILED)
		fail(path);
	close(fd);
	return address;
}

/* Writes to twice as many pages as the machine has, which makes the pager take every idle page. */
static void squeeze_memory(void)
{
	size_t bytes = 2 * 1024 * sysconf(_SC_PHYSMEM), at;
	char *ballast = map_device("/dev/zero", bytes);

	for (at = 0; at < bytes; at += PAGE_BYTES)
		((volatile char *)ballast)[at] = 1;
	munmap(ballast, bytes);
}
