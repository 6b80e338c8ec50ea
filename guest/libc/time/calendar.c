/* The Gregorian calendar. */
#include <limits.h>
#include "calendar.h"

static long long divide_down(long long n, int d) { return (n < 0 ? n - (d - 1) : n) / d; }

long long __first_of_month(long long year, long long month)
{
	static const short days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
	enum { LEAP_DAYS_BEFORE_1970 = 477 };
	long long years = divide_down(month, 12);

	year += years;
	month -= 12 * years;
	long long last = month >= 2 ? year : year - 1; /* the last year whose February has ended */
	long long leap_days = divide_down(last, 4) - divide_down(last, 100) + divide_down(last, 400);
	return 365 * (year - 1970) + leap_days - LEAP_DAYS_BEFORE_1970 + days_before[month];
}

/* Day 0 was a Thursday. */
int __weekday(long long day) { return day + 4 - 7 * divide_down(day + 4, 7); }

struct tm *__split_time(long long seconds, struct tm *t)
{
	int day = divide_down(seconds, DAY), rest = seconds - (long long)day * DAY;
	int year = 1971 + day / 365;

	while (__first_of_month(year, 0) > day)
		year--;
	t->tm_year = year - 1900;
	t->tm_yday = day - __first_of_month(year, 0);
	t->tm_mon = t->tm_yday / 31;
	if (__first_of_month(year, t->tm_mon + 1) <= day)
		t->tm_mon++;
	t->tm_mday = day - __first_of_month(year, t->tm_mon) + 1;
	t->tm_wday = __weekday(day);
	t->tm_hour = rest / HOUR;
	t->tm_min = rest % HOUR / MINUTE;
	t->tm_sec = rest % MINUTE;
	t->tm_isdst = 0;
	return t;
}

long long __join_time(const struct tm *t)
{
	long long day = __first_of_month(t->tm_year + 1900LL, t->tm_mon) + t->tm_mday - 1;

	return day * DAY + (long long)t->tm_hour * HOUR + (long long)t->tm_min * MINUTE + t->tm_sec;
}

struct tm *gmtime_r(const time_t *time, struct tm *t) { return __split_time(*time, t); }

struct tm *gmtime(const time_t *time)
{
	static struct tm t;

	return __split_time(*time, &t);
}

time_t timegm(struct tm *t)
{
	long long seconds = __join_time(t);

	if (seconds < LONG_MIN || seconds > LONG_MAX)
		return __fail(EOVERFLOW);
	__split_time(seconds, t);
	return seconds;
}

double difftime(time_t end, time_t start) { return (double)end - start; }
