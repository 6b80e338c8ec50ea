/* Reads the clocks. */
#include <sys/resource.h>
#include <time.h>
#include "../internal.h"

#define MICROSECONDS_IN_TICK (1000000 / CLK_TCK)

time_t time(time_t *result)
{
	struct timeval now;

	__sys_time(&now);
	if (result)
		*result = now.tv_sec;
	return now.tv_sec;
}

int gettimeofday(struct timeval *now, void *zone)
{
	if (now)
		__sys_time(now);
	if (zone)
		*(struct timezone *)zone = (struct timezone){0};
	return 0;
}

clock_t clock(void)
{
	struct tms used;

	_times(&used);
	return (unsigned long)(used.tms_utime + used.tms_stime) * MICROSECONDS_IN_TICK;
}

static struct timeval from_ticks(clock_t ticks) { return (struct timeval){ticks / CLK_TCK, ticks % CLK_TCK * MICROSECONDS_IN_TICK}; }

int getrusage(int who, struct rusage *usage)
{
	struct tms used;

	if (who != RUSAGE_SELF && who != RUSAGE_CHILDREN)
		return __fail(EINVAL);
	_times(&used);
	*usage = (struct rusage){0};
	usage->ru_utime = from_ticks(who == RUSAGE_SELF ? used.tms_utime : used.tms_cutime);
	usage->ru_stime = from_ticks(who == RUSAGE_SELF ? used.tms_stime : used.tms_cstime);
	return 0;
}
