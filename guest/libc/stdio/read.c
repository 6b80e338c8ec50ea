/* Fills a stream's buffer from its descriptor. */
#include "stream.h"

size_t __read_descriptor(FILE *f, void *to, size_t count)
{
	if (f->_flag & _IOEOF)
		return 0;
	/* Show a prompt before waiting for its answer. */
	if (stdout->_flag & _IOLBF && stdout->_flag & _IOWRT)
		__drain(stdout);
	ssize_t moved = _read(f->_file, to, count);
	if (moved > 0)
		return moved;
	f->_flag |= moved == 0 ? _IOEOF : _IOERR;
	return 0;
}

int __filbuf(FILE *f)
{
	f->_cnt = 0;
	if (__turn(f, _IOREAD) == EOF)
		return EOF;
	f->_ptr = f->_base;
	f->_cnt = __read_descriptor(f, f->_base, f->_flag & _IONBF ? 1 : f->_end - f->_base);
	if (f->_cnt == 0)
		return EOF;
	f->_cnt--;
	return *f->_ptr++;
}
