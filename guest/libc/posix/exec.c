/* The forms of exec. */
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

/* Runs a file, or has the shell run it if it is not a program. */
static void run_or_interpret(const char *path, char *const *argv)
{
	size_t count = 0;

	_execve(path, argv, _environ);
	if (errno != ENOEXEC)
		return;
	while (argv[count])
		count++;
	char **longer = alloca((count + 3) * sizeof *longer);
	longer[0] = "sh";
	longer[1] = (char *)path;
	longer[2] = NULL;
	memcpy(longer + 2, argv + 1, count * sizeof *argv);
	_execve("/bin/sh", longer, _environ);
	errno = ENOEXEC;
}

static int search_and_run(const char *name, char *const *argv)
{
	const char *list = getenv("PATH") ? getenv("PATH") : "/bin:/usr/bin:";
	int error = ENOENT;

	if (!*name || strchr(name, '/')) {
		run_or_interpret(name, argv);
		return -1;
	}
	do {
		char path[PATH_MAX] = "";
		size_t length = strcspn(list, ":");

		if (length + strlen(name) + 2 <= sizeof path) {
			strcat(strcat(strncat(path, list, length), length > 0 ? "/" : ""), name);
			run_or_interpret(path, argv);
			if (errno == EACCES)
				error = EACCES;
			else if (errno != ENOENT && errno != ENOTDIR)
				return -1;
		}
		list += length;
	} while (*list++);
	return __fail(error);
}

enum form { PLAIN, WITH_ENVIRONMENT, WITH_SEARCH };

static int run_list(enum form form, const char *path, const char *first, va_list args)
{
	va_list counting;
	size_t count = 1;

	va_copy(counting, args);
	for (const char *arg = first; arg; arg = va_arg(counting, char *))
		count++;
	va_end(counting);
	char **argv = alloca(count * sizeof *argv);
	argv[0] = (char *)first;
	for (size_t i = 1; i < count; i++)
		argv[i] = va_arg(args, char *);
	if (form == WITH_SEARCH)
		return search_and_run(path, argv);
	return _execve(path, argv, form == WITH_ENVIRONMENT ? va_arg(args, char **) : _environ);
}

#define LIST_FORM(name, form) \
	int name(const char *path, const char *first, ...) \
	{ \
		va_list args; \
		va_start(args, first); \
		int result = run_list(form, path, first, args); \
		va_end(args); \
		return result; \
	}

LIST_FORM(execl, PLAIN)
LIST_FORM(execle, WITH_ENVIRONMENT)
LIST_FORM(execlp, WITH_SEARCH)

int execv(const char *path, char *const *argv) { return _execve(path, argv, _environ); }
int execvp(const char *name, char *const *argv) { return search_and_run(name, argv); }
