/* sigaction over the BCS's call, which knows only the trampoline. The handlers themselves are kept here. */
#include "../internal.h"

struct frame {
	unsigned sp, format, sxip, snip, sfip, source;
	int signal;
	unsigned blocks, count;
	int code;
	void *address;
};

void __signal_trampoline(void);

static void (*handlers[NSIG])();

void __run_handler(const struct frame *frame)
{
	siginfo_t info = {frame->signal, frame->code, 0, {frame->address}};

	handlers[frame->signal](frame->signal, &info, NULL);
}

int _sigaction(int signal, const struct sigaction *action, struct sigaction *old)
{
	struct sigaction registered;

	if (signal < 1 || signal >= NSIG)
		return __fail(EINVAL);
	void (*old_handler)() = handlers[signal];
	if (action && action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN) {
		handlers[signal] = action->sa_handler;
		registered = *action;
		registered.sa_handler = __signal_trampoline;
		action = &registered;
	}
	if (__sys_sigaction(signal, action, old) < 0)
		return -1;
	if (old && old->sa_handler == __signal_trampoline)
		old->sa_handler = old_handler;
	return 0;
}
EXPORT(sigaction);
