/* The system's types. */
#ifndef _SYS_TYPES_H
#define _SYS_TYPES_H

#include <sys/null.h>
#include <sys/time_t.h>

typedef int ssize_t;
typedef long off_t;
typedef int pid_t;
typedef int uid_t;
typedef int gid_t;
typedef int id_t;
typedef int key_t;
typedef unsigned long dev_t;
typedef unsigned long ino_t;
typedef unsigned long mode_t;
typedef unsigned long nlink_t;
typedef long daddr_t;
typedef char *caddr_t;
typedef long suseconds_t;
typedef unsigned useconds_t;

typedef unsigned char u_char;
typedef unsigned short u_short, ushort;
typedef unsigned int u_int, uint;
typedef unsigned long u_long, ulong;

/* The sets of descriptors that select takes. */
#ifndef FD_SETSIZE
#define FD_SETSIZE 1024
#endif

typedef struct fd_set {
	unsigned long fds_bits[(FD_SETSIZE + 31) / 32];
} fd_set;

void *memset(void *, int, size_t);

#define FD_SET(fd, set) ((set)->fds_bits[(fd) >> 5] |= 1UL << ((fd) & 31))
#define FD_CLR(fd, set) ((set)->fds_bits[(fd) >> 5] &= ~(1UL << ((fd) & 31)))
#define FD_ISSET(fd, set) ((set)->fds_bits[(fd) >> 5] >> ((fd) & 31) & 1)
#define FD_ZERO(set) ((void)memset(set, 0, sizeof(fd_set)))

#endif
