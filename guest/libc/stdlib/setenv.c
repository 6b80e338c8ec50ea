/* Changes the environment. Old values are never freed, because the program may still point to them. */
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

/* The vector that was last allocated here. */
static char **own;

static int is_name(const char *name) { return name && *name && !strchr(name, '='); }

static int has_name(const char *entry, const char *name, size_t length)
{
	return strncmp(entry, name, length) == 0 && entry[length] == '=';
}

static int put(char *entry)
{
	size_t length = strcspn(entry, "="), count = 0;

	for (; _environ && _environ[count]; count++)
		if (has_name(_environ[count], entry, length)) {
			_environ[count] = entry;
			return 0;
		}
	char **larger = malloc((count + 2) * sizeof *larger);
	if (!larger)
		return -1;
	memcpy(larger, _environ, count * sizeof *larger);
	larger[count] = entry;
	larger[count + 1] = NULL;
	if (_environ == own)
		free(own);
	_environ = own = larger;
	return 0;
}

static int unset(const char *name)
{
	char **kept = _environ;

	if (!is_name(name))
		return __fail(EINVAL);
	if (!kept)
		return 0;
	for (char **entry = _environ; *entry; entry++)
		if (!has_name(*entry, name, strlen(name)))
			*kept++ = *entry;
	*kept = NULL;
	return 0;
}

int putenv(char *entry) { return strchr(entry, '=') ? put(entry) : unset(entry); }
int unsetenv(const char *name) { return unset(name); }

int setenv(const char *name, const char *value, int overwrite)
{
	if (!is_name(name))
		return __fail(EINVAL);
	if (!overwrite && getenv(name))
		return 0;
	char *entry = malloc(strlen(name) + strlen(value) + 2);
	return entry ? put(strcat(strcat(strcpy(entry, name), "="), value)) : -1;
}
