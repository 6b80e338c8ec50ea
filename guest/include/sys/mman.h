/* The memory calls of the system that --os chooses. See docs/guides/three-systems.md. */
#ifndef _SYS_MMAN_H
#define _SYS_MMAN_H

#include <sys/types.h>

#ifdef __DOMAINOS__

#define PROT_EXEC 1
#define PROT_WRITE 2
#define PROT_READ 4

#define MAP_FILE 1
#define MAP_ANON 2
#define MAP_TYPE 0xf
#define MAP_PRIVATE 0
#define MAP_SHARED 0x10
#define MAP_FIXED 0x20
#define MAP_INHERIT 0x40
#define MAP_HASSEMAPHORE 0x80
#define MAP_NOEXTEND 0x100

/* These two return NULL when they fail, and otherwise store how much they mapped. */
void *mmap(void *, int *, int, int, int, int);
void *mremap(void *, int *, int);

int msync(void *, int);
int munmap(void *, int);
int mprotect(void *, int, int);

#else

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4

#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_FIXED 0x10
#define MAP_FAILED ((void *)-1)

#define MCL_CURRENT 1
#define MCL_FUTURE 2

void *mmap(void *, size_t, int, int, int, off_t);
int munmap(void *, size_t);
int mlock(void *, size_t);
int munlock(void *, size_t);
int mlockall(int);
int munlockall(void);

#endif

#ifdef __CXUX__
int shm_open(const char *, int, int);
int shm_unlink(const char *);
#endif

#ifdef __DGUX__
#define MAP_NORESERVE 0x40

#define MC_SYNC 1
#define MC_LOCK 2
#define MC_UNLOCK 3
#define MC_LOCKAS 5
#define MC_UNLOCKAS 6

#define MS_SYNC 0
#define MS_ASYNC 1
#define MS_INVALIDATE 2

#define SHARED 0x10
#define PRIVATE 0x20
#define PROC_TEXT 5
#define PROC_DATA 7

int mprotect(void *, size_t, int);
int stkprotect(int);
int msync(void *, size_t, int);
int memcntl(void *, size_t, int, int, int, int);
#endif

#endif
