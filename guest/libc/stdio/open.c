/* Opens and closes streams. */
#include <stdlib.h>
#include <string.h>
#include "stream.h"

/* Returns open's flags for a mode, or -1. */
static int open_flags(const char *mode)
{
	int flags = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;

	switch (*mode) {
	case 'r':
		return flags;
	case 'w':
		return flags | O_CREAT | O_TRUNC | (strchr(mode, 'x') ? O_EXCL : 0);
	case 'a':
		return flags | O_CREAT | O_APPEND;
	}
	return __fail(EINVAL);
}

static FILE *unused_stream(void)
{
	FILE *f = stdin;

	for (; f && IS_OPEN(f); f = __next_stream(f))
		if (!__next_stream(f))
			f->_next = calloc(1, sizeof *f);
	return f;
}

static FILE *attach(FILE *f, int fd, int flags)
{
	int access = flags & O_ACCMODE;

	f->_file = fd;
	f->_flag = access == O_RDWR ? _IORW : access == O_RDONLY ? _IOREAD : _IOWRT;
	if (flags & O_APPEND)
		f->_flag |= _IOAPPEND;
	if (flags & O_APPEND && access == O_WRONLY)
		_lseek(fd, 0, SEEK_END);
	return f;
}

static FILE *open_into(FILE *f, const char *path, const char *mode)
{
	int flags = open_flags(mode);
	int fd = f && flags >= 0 ? _open(path, flags, 0666) : -1;

	return fd < 0 ? NULL : attach(f, fd, flags);
}

static FILE *adopt_into(FILE *f, int fd, const char *mode)
{
	int flags = open_flags(mode), has = _fcntl(fd, F_GETFL);

	if (!f || flags < 0 || has < 0)
		return NULL;
	if ((has & O_ACCMODE) != O_RDWR && (has & O_ACCMODE) != (flags & O_ACCMODE)) {
		errno = EINVAL;
		return NULL;
	}
	if (flags & O_APPEND)
		_fcntl(fd, F_SETFL, has | O_APPEND);
	return attach(f, fd, flags);
}

/* Closes all of a stream but its descriptor. */
static int detach(FILE *f)
{
	int result = f->_flag & _IOWRT ? __drain(f) : 0;

	__release_buffer(f);
	f->_flag = 0;
	return result;
}

FILE *fopen(const char *path, const char *mode) { return open_into(unused_stream(), path, mode); }

FILE *_fdopen(int fd, const char *mode) { return adopt_into(unused_stream(), fd, mode); }
EXPORT(fdopen);

FILE *freopen(const char *path, const char *mode, FILE *f)
{
	if (!path) {
		detach(f);
		return adopt_into(f, f->_file, mode);
	}
	fclose(f);
	return open_into(f, path, mode);
}

int fclose(FILE *f)
{
	if (!IS_OPEN(f))
		return __fail(EBADF);
	int result = detach(f);
	return _close(f->_file) < 0 ? EOF : result;
}
