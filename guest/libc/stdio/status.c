#include "stream.h"

void clearerr(FILE *f) { f->_flag &= ~(_IOEOF | _IOERR); }
int feof(FILE *f) { return (f->_flag & _IOEOF) != 0; }
int ferror(FILE *f) { return (f->_flag & _IOERR) != 0; }
int fileno(FILE *f) { return f->_file; }
