#include "../internal.h"

int ftruncate(int fd, off_t size) { return _fcntl(fd, F_FREESP, &(struct flock){F_WRLCK, SEEK_SET, size}); }

int truncate(const char *path, off_t size)
{
	int fd = _open(path, O_WRONLY | O_NONBLOCK);

	if (fd < 0)
		return -1;
	int result = _fcntl(fd, F_FREESP, &(struct flock){F_WRLCK, SEEK_SET, size});
	_close(fd);
	return result;
}
