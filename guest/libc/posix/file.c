/* Calls on files that are other calls in disguise. */
#include <sys/ipc.h>
#include <utime.h>
#include "../internal.h"

int mkfifo(const char *path, mode_t mode) { return _mknod(path, S_IFIFO | (mode & 07777), 0); }

int utime(const char *path, const struct utimbuf *times)
{
	return _utimes(path, times ? (struct timeval[]){{times->actime}, {times->modtime}} : NULL);
}

key_t ftok(const char *path, int id)
{
	struct stat status;

	return _stat(path, &status) < 0 ? -1 : (key_t)((unsigned)id << 24 | (status.st_dev & 0xff) << 16 | (status.st_ino & 0xffff));
}
