/* The BCS has no call for the current directory, so its path is found by walking up to the root. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

static int is_same(const struct stat *a, const struct stat *b) { return a->st_dev == b->st_dev && a->st_ino == b->st_ino; }

/* Finds a file's name in a directory. Each entry is examined, as at a mount point the numbers in them do not match. */
static int find_name(const char *directory, const struct stat *wanted, char *name)
{
	DIR *dir = _opendir(directory);
	struct dirent *entry;
	char path[PATH_MAX + NAME_MAX + 2];
	struct stat status;

	if (!dir)
		return -1;
	while ((entry = _readdir(dir))) {
		strcat(strcat(strcpy(path, directory), "/"), entry->d_name);
		if (_lstat(path, &status) == 0 && is_same(&status, wanted)) {
			strcpy(name, entry->d_name);
			return _closedir(dir);
		}
	}
	_closedir(dir);
	return __fail(ENOENT);
}

/* Builds the path so that it ends where the buffer does, and returns its start. */
static char *walk_up(char buffer[PATH_MAX])
{
	char up[PATH_MAX] = ".", name[NAME_MAX + 1], *start = buffer + PATH_MAX - 1;
	struct stat here, parent;

	*start = 0;
	if (_stat(up, &here) < 0)
		return NULL;
	for (; strlen(up) + sizeof "/.." <= sizeof up; here = parent) {
		if (_stat(strcat(up, "/.."), &parent) < 0)
			return NULL;
		if (is_same(&here, &parent))
			return *start ? start : "/";
		if (find_name(up, &here, name) < 0)
			return NULL;
		size_t length = strlen(name);
		if (length + 1 > (size_t)(start - buffer))
			break;
		start = memcpy(start - length, name, length);
		*--start = '/';
	}
	errno = ENAMETOOLONG;
	return NULL;
}

char *_getcwd(char *to, size_t size)
{
	char buffer[PATH_MAX], *path = walk_up(buffer);

	if (!path)
		return NULL;
	if (!to && size == 0)
		size = strlen(path) + 1;
	if (size <= strlen(path)) {
		errno = size == 0 ? EINVAL : ERANGE;
		return NULL;
	}
	return to || (to = malloc(size)) ? strcpy(to, path) : NULL;
}
EXPORT(getcwd);

char *getwd(char *to) { return _getcwd(to, PATH_MAX); }
