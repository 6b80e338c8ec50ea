/* Temporary files. */
#include <stdlib.h>
#include <string.h>
#include "stream.h"

/* Replaces the XXXXXX that ends a name, so that no file has that name. Returns 0 or -1. */
static int make_unique(char *name)
{
	static unsigned serial;
	size_t length = strlen(name);
	struct stat status;
	int error = errno;

	if (length < 6 || strcmp(name + length - 6, "XXXXXX") != 0)
		return __fail(EINVAL);
	do {
		unsigned n = (unsigned)_getpid() * TMP_MAX + serial++;

		for (int i = 1; i <= 6; i++, n /= 36)
			name[length - i] = "abcdefghijklmnopqrstuvwxyz0123456789"[n % 36];
	} while (_lstat(name, &status) == 0);
	if (errno != ENOENT)
		return -1;
	errno = error;
	return 0;
}

static int create_unique(char *name) { return make_unique(name) < 0 ? -1 : _open(name, O_RDWR | O_CREAT | O_EXCL, 0600); }

static int is_usable(const char *directory) { return directory && _access(directory, W_OK | X_OK) == 0; }

/* A guest's tree often has no /tmp. */
static const char *default_directory(void) { return is_usable(P_tmpdir) ? P_tmpdir : "."; }

static char *default_template(char *name) { return strcat(strcpy(name, default_directory()), "/tmpXXXXXX"); }

int mkstemp(char *name) { return create_unique(name); }

char *mktemp(char *name)
{
	if (make_unique(name) < 0)
		*name = 0;
	return name;
}

char *tmpnam(char *name)
{
	static char own[L_tmpnam];

	name = default_template(name ? name : own);
	return make_unique(name) < 0 ? NULL : name;
}

char *tempnam(const char *directory, const char *prefix)
{
	if (is_usable(getenv("TMPDIR")))
		directory = getenv("TMPDIR");
	else if (!is_usable(directory))
		directory = default_directory();
	char *name = malloc(strlen(directory) + sizeof "/12345XXXXXX");
	if (!name)
		return NULL;
	strcat(strncat(strcat(strcpy(name, directory), "/"), prefix ? prefix : "", 5), "XXXXXX");
	if (make_unique(name) == 0)
		return name;
	free(name);
	return NULL;
}

FILE *tmpfile(void)
{
	char name[L_tmpnam];
	int fd = create_unique(default_template(name));

	if (fd < 0)
		return NULL;
	_unlink(name);
	FILE *f = _fdopen(fd, "w+");
	if (!f)
		_close(fd);
	return f;
}
