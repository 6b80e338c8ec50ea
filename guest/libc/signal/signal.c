#include "../internal.h"

/* As on System V, the action goes back to the default when the handler is called. */
void (*signal(int number, void (*handler)(int)))(int)
{
	struct sigaction action = {handler, .sa_flags = SA_RESETHAND | SA_NODEFER}, old;

	return _sigaction(number, &action, &old) < 0 ? SIG_ERR : old.sa_handler;
}

int raise(int signal) { return _kill(_getpid(), signal); }
int killpg(pid_t group, int signal) { return group < 0 ? __fail(EINVAL) : _kill(-group, signal); }
