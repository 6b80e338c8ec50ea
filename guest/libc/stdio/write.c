/* Moves bytes into a stream, and from there to its descriptor. */
#include <string.h>
#include "stream.h"

static size_t write_descriptor(FILE *f, const unsigned char *bytes, size_t count)
{
	size_t done = 0;

	while (done < count) {
		ssize_t moved = _write(f->_file, bytes + done, count - done);

		if (moved <= 0) {
			f->_flag |= _IOERR;
			break;
		}
		done += moved;
	}
	return done;
}

int __drain(FILE *f)
{
	size_t count = f->_ptr - f->_base;

	f->_ptr = f->_base;
	f->_cnt = 0;
	return write_descriptor(f, f->_base, count) == count ? 0 : EOF;
}

size_t __write_stream(FILE *f, const void *bytes, size_t count)
{
	if (__turn(f, _IOWRT) == EOF)
		return 0;
	if (count > (size_t)(f->_end - f->_ptr) && __drain(f) == EOF)
		return 0;
	if (f->_flag & _IONBF || count > (size_t)(f->_end - f->_ptr))
		return write_descriptor(f, bytes, count);
	memcpy(f->_ptr, bytes, count);
	f->_ptr += count;
	if (!(f->_flag & _IOLBF))
		f->_cnt = f->_end - f->_ptr;
	else if (memchr(bytes, '\n', count) && __drain(f) == EOF)
		return 0;
	return count;
}

int __flsbuf(int c, FILE *f)
{
	unsigned char byte = c;

	f->_cnt = 0;
	return __write_stream(f, &byte, 1) == 1 ? byte : EOF;
}
