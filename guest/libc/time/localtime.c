#include <limits.h>
#include "calendar.h"

static struct tm *to_local(long long seconds, struct tm *t)
{
	_tzset();
	int summer = __is_summer(seconds);
	__split_time(seconds - (summer ? _altzone : _timezone), t)->tm_isdst = summer;
	return t;
}

struct tm *localtime_r(const time_t *time, struct tm *t) { return to_local(*time, t); }

struct tm *localtime(const time_t *time)
{
	static struct tm t;

	return to_local(*time, &t);
}

time_t mktime(struct tm *t)
{
	long long local = __join_time(t);

	if (local < 2LL * LONG_MIN || local > 2LL * LONG_MAX)
		return __fail(EOVERFLOW);
	_tzset();
	int summer = t->tm_isdst < 0 ? __is_summer(local + _altzone) : t->tm_isdst;
	long long seconds = local + (summer ? _altzone : _timezone);
	if (seconds < LONG_MIN || seconds > LONG_MAX)
		return __fail(EOVERFLOW);
	to_local(seconds, t);
	return seconds;
}
