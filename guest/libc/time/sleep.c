/* Waits for time to pass. Sleeping uses select, so it does not disturb an alarm. */
#include <limits.h>
#include <time.h>
#include "../internal.h"

#define MILLION 1000000

static long long microseconds(struct timeval t) { return (long long)t.tv_sec * MILLION + t.tv_usec; }

/* Returns 0, or -1 after a signal, and then leaves the time that remains in span. */
static int wait_for(struct timeval *span)
{
	struct timeval start, end;

	__sys_time(&start);
	if (_select(0, NULL, NULL, NULL, span) == 0)
		return 0;
	__sys_time(&end);
	long long left = microseconds(*span) - (microseconds(end) - microseconds(start));
	*span = left > 0 ? (struct timeval){left / MILLION, left % MILLION} : (struct timeval){0};
	return -1;
}

unsigned sleep(unsigned seconds)
{
	struct timeval span = {seconds > INT_MAX ? INT_MAX : seconds};

	return wait_for(&span) == 0 ? 0 : span.tv_sec + (span.tv_usec >= MILLION / 2);
}

int usleep(useconds_t count) { return wait_for(&(struct timeval){count / MILLION, count % MILLION}); }

int nanosleep(const struct timespec *wanted, struct timespec *left)
{
	if (wanted->tv_sec < 0 || wanted->tv_nsec < 0 || wanted->tv_nsec >= 1000 * MILLION)
		return __fail(EINVAL);
	long rounded = (wanted->tv_nsec + 999) / 1000;
	struct timeval span = {wanted->tv_sec + rounded / MILLION, rounded % MILLION};
	if (wait_for(&span) == 0)
		return 0;
	if (left)
		*left = (struct timespec){span.tv_sec, 1000 * span.tv_usec};
	return -1;
}

unsigned alarm(unsigned seconds)
{
	struct itimerval timer = {.it_value = {seconds > INT_MAX ? INT_MAX : seconds}}, old;

	_setitimer(ITIMER_REAL, &timer, &old);
	return old.it_value.tv_sec + (old.it_value.tv_usec != 0);
}

int pause(void)
{
	sigset_t mask;

	_sigprocmask(SIG_BLOCK, NULL, &mask);
	return _sigsuspend(&mask);
}
