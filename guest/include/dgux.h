/* DG/UX's memory calls. Link with lib/dgux.s. See docs/guides/three-systems.md. */
#ifndef DGUX_H
#define DGUX_H

#include "bcs.h"

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4

#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_FIXED 0x10

#define MCL_CURRENT 1
#define MCL_FUTURE 2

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

int getpagesize(void);
void *mmap(void *address, unsigned length, int protection, int flags, int fd, long offset);
int munmap(void *address, unsigned length);
int mprotect(void *address, unsigned length, int protection);
int stkprotect(int protection);
int memcntl(void *address, unsigned length, int command, int argument, int attributes, int mask);

/* These are memcntl with no attributes. */
int msync(void *address, unsigned length, int flags);
int mlock(void *address, unsigned length);
int munlock(void *address, unsigned length);
int mlockall(int flags);
int munlockall(void);

#endif
