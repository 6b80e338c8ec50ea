/* Sets of signals. */
#include "../internal.h"

#define IS_SIGNAL(n) ((n) >= 1 && (n) < NSIG)
#define WORD(set, n) ((set)->__bits[((n) - 1) >> 5])
#define BIT(n) (0x80000000 >> (((n) - 1) & 31))

int sigemptyset(sigset_t *set)
{
	*set = (sigset_t){0};
	return 0;
}

int _sigaddset(sigset_t *set, int signal)
{
	if (!IS_SIGNAL(signal))
		return __fail(EINVAL);
	WORD(set, signal) |= BIT(signal);
	return 0;
}
EXPORT(sigaddset);

int _sigdelset(sigset_t *set, int signal)
{
	if (!IS_SIGNAL(signal))
		return __fail(EINVAL);
	WORD(set, signal) &= ~BIT(signal);
	return 0;
}
EXPORT(sigdelset);

int _sigismember(const sigset_t *set, int signal)
{
	return IS_SIGNAL(signal) ? (WORD(set, signal) & BIT(signal)) != 0 : __fail(EINVAL);
}
EXPORT(sigismember);
