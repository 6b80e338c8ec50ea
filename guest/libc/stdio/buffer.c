/* Gives streams their buffers, and flushes them. */
#include <stdlib.h>
#include "stream.h"

enum { BUFFER_SIZE = 4096 };

/* With this, a program that only prints never moves its break. */
static unsigned char stdout_buffer[BUFFER_SIZE];

FILE *__next_stream(FILE *f) { return f >= __iob && f < __iob + _NFILE - 1 ? f + 1 : f->_next; }

static void use_buffer(FILE *f, unsigned char *buffer, size_t size)
{
	f->_base = f->_ptr = buffer;
	f->_end = buffer + size;
	f->_cnt = 0;
	__exit_flush = _cleanup;
}

static void find_buffer(FILE *f)
{
	if (f->_flag & _IONBF) {
		use_buffer(f, f->_small, sizeof f->_small);
	} else if (f == stdout) {
		use_buffer(f, stdout_buffer, BUFFER_SIZE);
	} else {
		unsigned char *buffer = malloc(BUFFER_SIZE);

		f->_flag |= buffer ? _IOMYBUF : _IONBF;
		use_buffer(f, buffer ? buffer : f->_small, buffer ? BUFFER_SIZE : sizeof f->_small);
	}
}

void __release_buffer(FILE *f)
{
	if (f->_flag & _IOMYBUF)
		free(f->_base);
	f->_flag &= ~(_IOMYBUF | _IOLBF | _IONBF);
	f->_base = f->_ptr = f->_end = NULL;
	f->_cnt = 0;
}

int setvbuf(FILE *f, char *buffer, int mode, size_t size)
{
	if (mode != _IOFBF && mode != _IOLBF && mode != _IONBF)
		return __fail(EINVAL);
	fflush(f);
	__release_buffer(f);
	f->_flag |= mode;
	if (buffer && size > 0 && mode != _IONBF)
		use_buffer(f, (unsigned char *)buffer, size);
	else
		find_buffer(f);
	return 0;
}

int __turn(FILE *f, int direction)
{
	if (!(f->_flag & direction)) {
		if (!(f->_flag & _IORW)) {
			f->_flag |= _IOERR;
			return __fail(EBADF);
		}
		if (fflush(f) == EOF)
			return EOF;
		f->_flag = (f->_flag & ~(_IOREAD | _IOEOF)) | direction;
		f->_ptr = f->_base;
		f->_cnt = 0;
	}
	if (!f->_base) {
		int error = errno;

		if (direction == _IOWRT && !(f->_flag & _IONBF) && _isatty(f->_file))
			f->_flag |= _IOLBF;
		find_buffer(f);
		errno = error;
	}
	return 0;
}

/* Gives unread bytes back to the file, if it can seek. */
static void unread(FILE *f)
{
	int error = errno;

	if (f->_cnt <= 0 || _lseek(f->_file, -f->_cnt, SEEK_CUR) >= 0) {
		f->_ptr = f->_base;
		f->_cnt = 0;
	}
	errno = error;
}

int fflush(FILE *f)
{
	int result = 0;

	if (!f) {
		for (f = stdin; f; f = __next_stream(f))
			if (f->_flag & _IOWRT)
				result |= fflush(f);
	} else if (f->_flag & _IOWRT) {
		result = __drain(f);
		if (f->_flag & _IORW)
			f->_flag &= ~_IOWRT;
	} else {
		unread(f);
	}
	return result;
}

void _cleanup(void) { fflush(NULL); }
