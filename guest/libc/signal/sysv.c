/* System V's calls to hold signals. */
#include "../internal.h"

static int change_mask(int how, int signal, sigset_t *old)
{
	sigset_t set = {0};

	return _sigaddset(&set, signal) < 0 ? -1 : _sigprocmask(how, &set, old);
}

int sighold(int signal) { return change_mask(SIG_BLOCK, signal, NULL); }
int sigrelse(int signal) { return change_mask(SIG_UNBLOCK, signal, NULL); }
int sigignore(int signal) { return _sigaction(signal, &(struct sigaction){SIG_IGN}, NULL); }

int sigpause(int signal)
{
	sigset_t mask;

	_sigprocmask(SIG_BLOCK, NULL, &mask);
	return _sigdelset(&mask, signal) < 0 ? -1 : _sigsuspend(&mask);
}

void (*sigset(int signal, void (*handler)(int)))(int)
{
	struct sigaction action = {handler}, old;
	sigset_t old_mask;
	int hold = handler == SIG_HOLD;

	if (_sigaction(signal, hold ? NULL : &action, &old) < 0)
		return SIG_ERR;
	change_mask(hold ? SIG_BLOCK : SIG_UNBLOCK, signal, &old_mask);
	return _sigismember(&old_mask, signal) ? SIG_HOLD : old.sa_handler;
}
