/* Domain/OS's memory calls. Link with lib/domainos.s. See docs/guides/three-systems.md. */
#ifndef DOMAINOS_H
#define DOMAINOS_H

#include "bcs.h"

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

#define SEGMENT 524288

/* These two return NULL when they fail, and otherwise store how much they mapped. */
void *mmap(void *address, int *length, int protection, int flags, int fd, int position);
void *mremap(void *address, int *length, int position);

int msync(void *address, int length);
int munmap(void *address, int length);
int mprotect(void *address, int length, int protection);

#endif
