/* A stream's position. */
#include "stream.h"

int fseek(FILE *f, long offset, int whence)
{
	if (f->_flag & _IOWRT && fflush(f) == EOF)
		return -1;
	if (whence == SEEK_CUR)
		offset -= f->_cnt;
	if (_lseek(f->_file, offset, whence) < 0)
		return -1;
	f->_ptr = f->_base;
	f->_cnt = 0;
	f->_flag &= f->_flag & _IORW ? ~(_IOEOF | _IOREAD) : ~_IOEOF;
	return 0;
}

long ftell(FILE *f)
{
	long ahead = f->_flag & _IOWRT ? f->_ptr - f->_base : -f->_cnt;
	long position = _lseek(f->_file, 0, ahead > 0 && f->_flag & _IOAPPEND ? SEEK_END : SEEK_CUR);

	return position < 0 ? -1 : position + ahead;
}

void rewind(FILE *f)
{
	fseek(f, 0, SEEK_SET);
	f->_flag &= ~_IOERR;
}

int fgetpos(FILE *f, fpos_t *position)
{
	*position = ftell(f);
	return *position < 0 ? -1 : 0;
}

int fsetpos(FILE *f, const fpos_t *position) { return fseek(f, *position, SEEK_SET); }
int fseeko(FILE *f, off_t offset, int whence) { return fseek(f, offset, whence); }
off_t ftello(FILE *f) { return ftell(f); }
