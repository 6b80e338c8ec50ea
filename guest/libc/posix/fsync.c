#include "../internal.h"

extern __typeof__(sync) _sync;

/* The BCS can only write back every file. */
int fsync(int fd)
{
	if (_fcntl(fd, F_GETFD) < 0)
		return -1;
	_sync();
	return 0;
}
