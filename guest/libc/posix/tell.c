#include "../internal.h"

off_t tell(int fd) { return _lseek(fd, 0, SEEK_CUR); }
