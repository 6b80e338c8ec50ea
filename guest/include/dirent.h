/* Reading directories. */
#ifndef _DIRENT_H
#define _DIRENT_H

#include <sys/types.h>

#define MAXNAMLEN 255

/* A record is only as long as its name needs. */
struct dirent {
	ino_t d_ino;
	off_t d_off;
	unsigned short d_reclen;
	char d_name[MAXNAMLEN + 1];
};

typedef struct {
	int dd_fd;
	int dd_loc, dd_size; /* the next record in dd_buf, and the end of the last */
	char *dd_buf;
	long __position; /* for telldir */
} DIR;

DIR *opendir(const char *);
struct dirent *readdir(DIR *);
void rewinddir(DIR *);
long telldir(DIR *);
void seekdir(DIR *, long);
int closedir(DIR *);
int getdents(int, struct dirent *, unsigned);

#define dirfd(dir) ((dir)->dd_fd)

#endif
