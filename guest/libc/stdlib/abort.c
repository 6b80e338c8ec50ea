#include <stdlib.h>
#include "../internal.h"

void abort(void)
{
	sigset_t set = {0};

	_sigaddset(&set, SIGABRT);
	_sigprocmask(SIG_UNBLOCK, &set, NULL);
	if (__exit_flush)
		__exit_flush();
	_kill(_getpid(), SIGABRT);

	/* The signal was ignored, or its handler returned. */
	__sys_sigaction(SIGABRT, &(struct sigaction){SIG_DFL}, NULL);
	_kill(_getpid(), SIGABRT);
	_exit(128 + SIGABRT);
}
