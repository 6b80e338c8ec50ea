/* A walk reads each directory whole and closes it, so it needs one descriptor at any depth. */
#include <ftw.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

struct walk {
	int (*visit)();
	int flags;
	dev_t device;
	char path[PATH_MAX];
};

/* The directories that the walk is in, so that a link back to one is not followed. */
struct ancestor {
	const struct stat *status;
	const struct ancestor *next;
};

static int walk_file(struct walk *, struct FTW, const struct ancestor *);

/* Returns a directory's names one after another, and then an empty one. */
static char *read_names(const char *path)
{
	DIR *dir = _opendir(path);
	size_t length = 0;
	char *names = dir ? malloc(1) : NULL;

	for (struct dirent *entry; names && (entry = _readdir(dir));) {
		size_t size = strlen(entry->d_name) + 1;

		if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
			continue;
		char *longer = realloc(names, length + size + 1);
		if (longer)
			memcpy(longer + length, entry->d_name, size);
		else
			free(names);
		names = longer;
		length += size;
	}
	if (dir)
		_closedir(dir);
	if (names)
		names[length] = 0;
	return names;
}

static int walk_names(struct walk *w, const char *name, int level, const struct ancestor *parent)
{
	size_t end = strlen(w->path), base = end + (w->path[end - 1] != '/');
	int result = 0;

	for (; *name && result == 0; name += strlen(name) + 1) {
		if (base + strlen(name) >= sizeof w->path)
			return __fail(ENAMETOOLONG);
		w->path[base - 1] = '/';
		strcpy(w->path + base, name);
		result = walk_file(w, (struct FTW){0, base, level}, parent);
		w->path[end] = 0;
	}
	return result;
}

/* The same, from inside the directory. */
static int walk_inside(struct walk *w, const char *dir, const char *names, int level, const struct ancestor *parent)
{
	char *before = _getcwd(NULL, PATH_MAX);
	int result = before && chdir(dir) == 0 ? walk_names(w, names, level, parent) : -1;

	if (before && chdir(before) < 0)
		result = -1;
	free(before);
	return result;
}

static int walk_file(struct walk *w, struct FTW at, const struct ancestor *parent)
{
	const char *name = w->flags & FTW_CHDIR && parent ? w->path + at.base : w->path;
	struct stat status;

	if ((w->flags & FTW_PHYS ? _lstat : _stat)(name, &status) < 0) {
		int error = errno;

		if (_lstat(name, &status) == 0)
			return w->visit(w->path, &status, FTW_SLN, &at);
		return parent && error == EACCES ? w->visit(w->path, &status, FTW_NS, &at) : __fail(error);
	}
	if (!parent)
		w->device = status.st_dev;
	if (w->flags & FTW_MOUNT && status.st_dev != w->device)
		return 0;
	if (!S_ISDIR(status.st_mode))
		return w->visit(w->path, &status, S_ISLNK(status.st_mode) ? FTW_SL : FTW_F, &at);
	for (const struct ancestor *a = parent; a; a = a->next)
		if (a->status->st_dev == status.st_dev && a->status->st_ino == status.st_ino)
			return 0;

	char *names = read_names(name);
	if (!names)
		return errno == EACCES ? w->visit(w->path, &status, FTW_DNR, &at) : -1;
	struct ancestor self = {&status, parent};
	int result = w->flags & FTW_DEPTH ? 0 : w->visit(w->path, &status, FTW_D, &at);
	if (result == 0)
		result = w->flags & FTW_CHDIR ? walk_inside(w, name, names, at.level + 1, &self) : walk_names(w, names, at.level + 1, &self);
	free(names);
	return result == 0 && w->flags & FTW_DEPTH ? w->visit(w->path, &status, FTW_DP, &at) : result;
}

static int walk(const char *path, int (*visit)(), int flags)
{
	struct walk w = {visit, flags};
	size_t length = strlen(path);

	if (length >= sizeof w.path)
		return __fail(ENAMETOOLONG);
	while (length > 1 && path[length - 1] == '/')
		length--;
	memcpy(w.path, path, length);
	const char *slash = strrchr(w.path, '/');
	return walk_file(&w, (struct FTW){0, slash && length > 1 ? slash + 1 - w.path : 0, 0}, NULL);
}

int nftw(const char *path, int (*visit)(const char *, const struct stat *, int, struct FTW *), int descriptors, int flags)
{
	return walk(path, visit, flags);
}

/* The 88100's calling convention lets a function ignore the last argument. */
int ftw(const char *path, int (*visit)(const char *, const struct stat *, int), int descriptors) { return walk(path, visit, 0); }

/* System V's header turns ftw into this. */
int _xftw(int version, const char *path, int (*visit)(), int descriptors) { return walk(path, visit, 0); }
