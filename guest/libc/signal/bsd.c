/* Berkeley's calls to block signals. Their masks cover the first 32, in the opposite order to a sigset_t. */
#include "../internal.h"

static unsigned reverse(unsigned bits)
{
	unsigned result = 0;

	for (int i = 0; i < 32; i++, bits >>= 1)
		result = result << 1 | (bits & 1);
	return result;
}

static int change_mask(int how, int mask)
{
	sigset_t set;

	_sigprocmask(SIG_BLOCK, NULL, &set);
	int old = reverse(set.__bits[0]);
	set.__bits[0] = reverse(mask);
	_sigprocmask(how, &set, NULL);
	return old;
}

int sigblock(int mask) { return change_mask(SIG_BLOCK, mask); }
int sigsetmask(int mask) { return change_mask(SIG_SETMASK, mask); }
