#include "stream.h"

WEAK void clearerr(FILE *f) { f->_flag &= ~(_IOEOF | _IOERR); }
WEAK int feof(FILE *f) { return (f->_flag & _IOEOF) != 0; }
WEAK int ferror(FILE *f) { return (f->_flag & _IOERR) != 0; }
WEAK int fileno(FILE *f) { return f->_file; }
