/* Sizes and small macros that older programs expect. */
#ifndef _SYS_PARAM_H
#define _SYS_PARAM_H

#include <limits.h>
#include <sys/types.h>

#define HZ 100
#define NBBY 8
#define NBPG 4096
#define PAGESIZE 4096
#define NOFILE 64
#define MAXPATHLEN 1024
#define MAXHOSTNAMELEN 256

#define LITTLE_ENDIAN 1234
#define BIG_ENDIAN 4321
#define BYTE_ORDER BIG_ENDIAN

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define howmany(count, unit) (((count) + (unit) - 1) / (unit))
#define roundup(count, unit) (howmany(count, unit) * (unit))

#endif
