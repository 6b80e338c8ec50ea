#include "stream.h"

int remove(const char *path)
{
	struct stat status;

	return _lstat(path, &status) == 0 && S_ISDIR(status.st_mode) ? _rmdir(path) : _unlink(path);
}
