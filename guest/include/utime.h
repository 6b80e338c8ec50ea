/* Setting the times of a file. */
#ifndef _UTIME_H
#define _UTIME_H

#include <sys/types.h>

/* The BCS's layout. utime ignores the microseconds, because portable programs do not set them. */
struct utimbuf {
	time_t actime;
	unsigned long acusec;
	time_t modtime;
	unsigned long modusec;
};

int utime(const char *, const struct utimbuf *);

#endif
