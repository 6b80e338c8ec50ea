/* The calls on descriptors that the BCS leaves to the library. */
#include "../internal.h"

int creat(const char *path, mode_t mode) { return _open(path, O_WRONLY | O_CREAT | O_TRUNC, mode); }
int dup(int fd) { return _fcntl(fd, F_DUPFD, 0); }

int _dup2(int fd, int new)
{
	if (_fcntl(fd, F_GETFD) < 0 || new < 0 || new >= _sysconf(_SC_OPEN_MAX))
		return __fail(EBADF);
	if (fd == new)
		return new;
	int error = errno;
	_close(new);
	errno = error;
	return _fcntl(fd, F_DUPFD, new);
}
EXPORT(dup2);
