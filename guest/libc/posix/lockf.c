#include "../internal.h"

int lockf(int fd, int command, off_t size)
{
	struct flock lock = {command == F_ULOCK ? F_UNLCK : F_WRLCK, SEEK_CUR, size < 0 ? size : 0, size < 0 ? -size : size};

	switch (command) {
	case F_ULOCK: case F_TLOCK:
		return _fcntl(fd, F_SETLK, &lock);
	case F_LOCK:
		return _fcntl(fd, F_SETLKW, &lock);
	case F_TEST:
		return _fcntl(fd, F_GETLK, &lock) < 0 ? -1 : lock.l_type == F_UNLCK ? 0 : __fail(EACCES);
	}
	return __fail(EINVAL);
}
