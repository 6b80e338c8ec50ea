/* Reads directories. */
#include <dirent.h>
#include <stdlib.h>
#include "../internal.h"

enum { BUFFER_SIZE = 2048 };

extern __typeof__(getdents) _getdents;

DIR *_opendir(const char *path)
{
	struct stat status;
	DIR *dir = NULL;
	int fd = _open(path, O_RDONLY | O_NONBLOCK);

	if (fd < 0)
		return NULL;
	if (_fstat(fd, &status) == 0 && S_ISDIR(status.st_mode))
		dir = malloc(sizeof *dir + BUFFER_SIZE);
	else
		errno = ENOTDIR;
	if (!dir) {
		_close(fd);
		return NULL;
	}
	_fcntl(fd, F_SETFD, FD_CLOEXEC);
	*dir = (DIR){.dd_fd = fd, .dd_buf = (char *)(dir + 1)};
	return dir;
}
EXPORT(opendir);

struct dirent *_readdir(DIR *dir)
{
	if (dir->dd_loc >= dir->dd_size) {
		dir->dd_loc = 0;
		dir->dd_size = _getdents(dir->dd_fd, (struct dirent *)dir->dd_buf, BUFFER_SIZE);
		if (dir->dd_size <= 0)
			return NULL;
	}
	struct dirent *entry = (struct dirent *)(dir->dd_buf + dir->dd_loc);
	dir->dd_loc += entry->d_reclen;
	dir->__position = entry->d_off;
	return entry;
}
EXPORT(readdir);

int _closedir(DIR *dir)
{
	int fd = dir->dd_fd;

	free(dir);
	return _close(fd);
}
EXPORT(closedir);

void seekdir(DIR *dir, long position)
{
	dir->__position = _lseek(dir->dd_fd, position, SEEK_SET);
	dir->dd_loc = dir->dd_size = 0;
}

long telldir(DIR *dir) { return dir->__position; }
void rewinddir(DIR *dir) { seekdir(dir, 0); }
