#include <assert.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern int counter;
extern const char *const names[];
int preset; /* which takes the library's value, as in old programs that declare optind so */
int count(void), call_hook(void), choose(int);
void *address_of_count(void);

int hook(void) { return 2; }
int from_program(void) { return 1000; }

static int ask(void *module) { return ((int (*)(void))dlsym(module, "answer"))(); }

int main(int argc, char **argv)
{
	int status;

	assert(counter == 40 && count() == 41 && choose(0) == 42 && counter == 42 && choose(3) == 33);
	assert(preset == 7 && strcmp(names[1], "one") == 0);
	assert(call_hook() == 2 && address_of_count() == count && dlsym(RTLD_DEFAULT, "count") == count);
	assert(close(99) < 0 && errno == EBADF && getenv("LD_LIBRARY_PATH") && malloc(1 << 20) && strcmp(*environ, "LD_LIBRARY_PATH=/opt") == 0);

	void *first = dlopen("/first.so", RTLD_NOW), *second = dlopen("second.so", RTLD_LAZY);
	assert(first && second && !dlerror() && dlopen("/./first.so", RTLD_NOW) == first);
	assert(ask(first) == 1143 && ask(second) == 1243);
	assert(!dlsym(RTLD_DEFAULT, "answer") && strstr(dlerror(), "answer") && !dlerror());
	assert(dlopen("second.so", RTLD_GLOBAL) == second && ask(dlopen(NULL, 0)) == 1243);
	assert(!dlopen("none.so", RTLD_NOW) && strstr(dlerror(), "none.so") && dlopen("libm.so.1", RTLD_NOW));

	fflush(stdout);
	if (fork() == 0)
		return ask(first) + choose(4);
	assert(wait(&status) > 0 && WIFSIGNALED(status));
	puts("done");
	return 0;
}
