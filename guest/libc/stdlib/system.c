#include <stdlib.h>
#include "../internal.h"

#define SHELL "/bin/sh"

void __exec_shell(const char *command)
{
	_execve(SHELL, (char *[]){"sh", "-c", (char *)command, NULL}, _environ);
	_exit(127);
}

int __wait_for(pid_t child)
{
	int status;

	while (_waitpid(child, &status, 0) < 0)
		if (errno != EINTR)
			return -1;
	return status;
}

int system(const char *command)
{
	struct sigaction ignore = {SIG_IGN}, old_interrupt, old_quit;
	sigset_t child_signal = {0}, old_mask;

	if (!command)
		return _access(SHELL, X_OK) == 0;
	_sigaction(SIGINT, &ignore, &old_interrupt);
	_sigaction(SIGQUIT, &ignore, &old_quit);
	_sigaddset(&child_signal, SIGCHLD);
	_sigprocmask(SIG_BLOCK, &child_signal, &old_mask);

	pid_t child = _fork();
	int status = child > 0 ? __wait_for(child) : -1;

	/* Both processes come here. */
	_sigaction(SIGINT, &old_interrupt, NULL);
	_sigaction(SIGQUIT, &old_quit, NULL);
	_sigprocmask(SIG_SETMASK, &old_mask, NULL);
	if (child == 0)
		__exec_shell(command);
	return status;
}
