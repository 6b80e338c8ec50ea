/* Each system's memory calls, with the library's headers and the older ones together. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/lock.h>
#include <sys/m88kbcs.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utime.h>
#include "check.h"

#if defined __DGUX__
#include <dgux.h>
#elif defined __CXUX__
#include <cxux.h>
#else
#include <domainos.h>
#endif

int main(void)
{
#ifdef __CXUX__
	int fd = shm_open("/object", O_RDWR | O_CREAT, 0600);
#else
	int fd = open("file", O_RDWR | O_CREAT, 0600);
#endif
	CHECK(ftruncate(fd, PAGE) == 0 && getpagesize() == PAGE);

#ifdef __DOMAINOS__
	int length = PAGE;
	char *page = mmap(NULL, &length, PROT_READ | PROT_WRITE, MAP_FILE | MAP_SHARED, fd, 0);

	FAILS(!mmap(NULL, &length, PROT_READ, MAP_FILE, 50, 0), EBADF);
	page[0] = 'x';
	CHECK(msync(page, PAGE) == 0);
#else
	char *page = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0), *own = valloc(PAGE);

	FAILS(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, 50, 0) == MAP_FAILED, EBADF);
	page[0] = 'x';
	CHECK(mlock(own, PAGE) == 0 && PAGE_HOLDS(page_state(own)) == 1 && munlockall() == 0 && PAGE_HOLDS(page_state(own)) == 0);
#endif
	CHECK(page_state(page) & PAGE_RESIDENT && munmap(page, PAGE) == 0);
	FAILS(page_state(page) == -1, ENOMEM);
	return report();
}
