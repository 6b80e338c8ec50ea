#include "stream.h"

WEAK void setbuf(FILE *f, char *buffer) { setvbuf(f, buffer, buffer ? _IOFBF : _IONBF, BUFSIZ); }
WEAK void setbuffer(FILE *f, char *buffer, size_t size) { setvbuf(f, buffer, buffer ? _IOFBF : _IONBF, size); }
WEAK void setlinebuf(FILE *f) { setvbuf(f, NULL, _IOLBF, 0); }
