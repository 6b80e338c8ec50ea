#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

enum { MAX_LINKS = 20 };

/* Follows a path from the directory in resolved, where the root is the empty string. */
static int follow(char *resolved, const char *path, int *links)
{
	if (*path == '/')
		*resolved = 0;
	for (size_t length; *(path += strspn(path, "/")); path += length) {
		char *end = resolved + strlen(resolved), target[PATH_MAX];
		struct stat status;

		length = strcspn(path, "/");
		if (length <= 2 && strncmp(path, "..", length) == 0) {
			if (length == 2 && *resolved)
				*strrchr(resolved, '/') = 0;
			continue;
		}
		if (end - resolved + length + 2 > PATH_MAX)
			return __fail(ENAMETOOLONG);
		strncat(strcpy(end, "/"), path, length);
		if (_stat(resolved, &status) < 0)
			return -1;
		if (path[length] && !S_ISDIR(status.st_mode))
			return __fail(ENOTDIR);
		ssize_t size = _readlink(resolved, target, sizeof target - 1);
		if (size < 0)
			continue;
		*end = target[size] = 0;
		if (++*links > MAX_LINKS)
			return __fail(ELOOP);
		if (follow(resolved, target, links) < 0)
			return -1;
	}
	return 0;
}

char *realpath(const char *path, char *to)
{
	char resolved[PATH_MAX] = "";
	int links = 0;

	if (_access(path, F_OK) < 0 && errno != EACCES)
		return NULL;
	if (*path != '/' && !_getcwd(resolved, sizeof resolved))
		return NULL;
	if (strcmp(resolved, "/") == 0)
		*resolved = 0;
	if (follow(resolved, path, &links) < 0 || (!to && !(to = malloc(strlen(resolved) + 2))))
		return NULL;
	return strcpy(to, *resolved ? resolved : "/");
}
