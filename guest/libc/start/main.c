/* Runs the constructors, main and the destructors. */
#include <stdlib.h>
#include "../internal.h"

typedef void (*hook)(void);

/* The linker puts these around the .ctors and .dtors sections. */
extern hook __CTOR_LIST__[], __CTOR_END__[], __DTOR_LIST__[], __DTOR_END__[];

int main(int argc, char **argv, char **envp);

static void run_destructors(void)
{
	for (hook *h = __DTOR_LIST__; h < __DTOR_END__; h++)
		(*h)();
}

void __start_main(int argc, char **argv, char **envp)
{
	_environ = envp;
	atexit(run_destructors);
	for (hook *h = __CTOR_END__; h > __CTOR_LIST__;)
		(*--h)();
	exit(main(argc, argv, _environ));
}
