/* The guest's half of the dynamic linker. The kernel loads and relocates, and this runs initialisers and finalisers. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include "../internal.h"

enum { INIT, FINI, OPEN, SYMBOL };
enum { PROGRAM = 1, AT_ENTRY = 9 };

typedef void (*hook)(void);

long __dl_call(int request, ...);

static char message[256];
static int failed;

static void initialise(void)
{
	static unsigned next;

	for (hook h; (h = (hook)__dl_call(INIT, next)) != NULL; h())
		next++;
}

static void finalise(void)
{
	unsigned count = 0;

	while (__dl_call(FINI, count) != 0)
		count++;
	while (count > 0)
		((hook)__dl_call(FINI, --count))();
}

/* Returns the program's entry. */
unsigned __dl_start(int argc, char **argv, char **envp, const unsigned *auxiliary)
{
	_environ = envp;
	atexit(finalise);
	initialise();
	while (auxiliary[0] != AT_ENTRY)
		auxiliary += 2;
	return auxiliary[1];
}

void *dlopen(const char *name, int mode)
{
	long handle = name ? __dl_call(OPEN, name, mode & RTLD_GLOBAL, message, sizeof message) : PROGRAM;

	if (handle > 0) {
		initialise();
		return (void *)handle;
	}
	if (handle < 0)
		snprintf(message, sizeof message, "the name of the library is not valid");
	failed = 1;
	return NULL;
}

void *dlsym(void *handle, const char *name)
{
	long address = __dl_call(SYMBOL, name, handle == RTLD_DEFAULT ? PROGRAM : (long)handle);

	if (address != -1)
		return (void *)address;
	snprintf(message, sizeof message, errno == EINVAL ? "%s: the handle is not valid" : "undefined symbol %s", name);
	failed = 1;
	return NULL;
}

/* An object stays mapped until the process ends, as POSIX allows. */
int dlclose(void *handle)
{
	return 0;
}

char *dlerror(void)
{
	char *text = failed ? message : NULL;

	failed = 0;
	return text;
}
