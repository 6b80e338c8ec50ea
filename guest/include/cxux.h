/* CX/UX's memory calls. Link with lib/cxux.s. See docs/guides/three-systems.md. */
#ifndef CXUX_H
#define CXUX_H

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

int shm_open(const char *name, int flags, int mode);
int shm_unlink(const char *name);
int ftruncate(int fd, long size);
void *mmap(void *address, unsigned length, int protection, int flags, int fd, long offset);
int munmap(void *address, unsigned length);
int mlock(void *address, unsigned length);
int munlock(void *address, unsigned length);
int mlockall(int flags);
int munlockall(void);

#endif
