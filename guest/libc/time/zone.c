/* Reads the time zone from TZ, in POSIX's form: "EST5EDT,M3.2.0,M11.1.0/2". There is no database of zones. */
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include "calendar.h"

/* When the clocks change. */
struct rule {
	char kind; /* 'M' for a weekday of a month, 'J' for a day that does not count 29 February, or 0 for one that does */
	int month, week, day;
	long time;
};

static char names[2][TZNAME_MAX + 1] = {"GMT", "GMT"};
static struct rule start, end;

char *_tzname[2] = {names[0], names[1]};
long _timezone = 0, _altzone = 0;
int _daylight = 0;
EXPORT(tzname);
EXPORT(timezone);
EXPORT(altzone);
EXPORT(daylight);

static int skip(const char **s, char c) { return **s == c && ++*s; }

static int read_number(const char **s)
{
	int n = 0;

	for (; isdigit((unsigned char)**s) && n < 1000; ++*s)
		n = 10 * n + (**s - '0');
	return n;
}

static int read_name(const char **s, char *name)
{
	int quoted = skip(s, '<'), length = 0;

	for (; quoted ? **s && **s != '>' : isalpha((unsigned char)**s); ++*s)
		if (length < TZNAME_MAX)
			name[length++] = **s;
	name[length] = 0;
	return length >= 3 && (!quoted || skip(s, '>'));
}

static long read_time(const char **s)
{
	int negative = !skip(s, '+') && skip(s, '-');
	long seconds = read_number(s) * HOUR;

	if (skip(s, ':'))
		seconds += read_number(s) * MINUTE;
	if (skip(s, ':'))
		seconds += read_number(s);
	return negative ? -seconds : seconds;
}

static void read_rule(const char **s, struct rule *r)
{
	r->kind = skip(s, 'M') ? 'M' : skip(s, 'J') ? 'J' : 0;
	if (r->kind == 'M') {
		r->month = read_number(s) - 1;
		skip(s, '.');
		r->week = read_number(s);
		skip(s, '.');
	}
	r->day = read_number(s);
	r->time = skip(s, '/') ? read_time(s) : 2 * HOUR;
}

void _tzset(void)
{
	const char *s = getenv("TZ");

	if (!s || !read_name(&s, names[0]) || *s == '/') {
		strcpy(names[0], "GMT");
		s = "";
	}
	_timezone = _altzone = read_time(&s);
	_daylight = read_name(&s, names[1]);
	if (!_daylight) {
		strcpy(names[1], names[0]);
		return;
	}
	_altzone = *s && *s != ',' ? read_time(&s) : _timezone - HOUR;
	if (!skip(&s, ','))
		s = "M3.2.0,M11.1.0";
	read_rule(&s, &start);
	skip(&s, ',');
	read_rule(&s, &end);
}
EXPORT(tzset);

static long long day_of(const struct rule *r, int year)
{
	if (r->kind != 'M')
		return __first_of_month(year, 0) + r->day - (r->kind == 'J' && !(IS_LEAP(year) && r->day >= 60));
	long long first = __first_of_month(year, r->month);
	long long day = first + (r->day + 7 - __weekday(first)) % 7 + 7 * (r->week - 1);
	return day < __first_of_month(year, r->month + 1) ? day : day - 7; /* week 5 means the last */
}

int __is_summer(long long seconds)
{
	struct tm t;

	if (!_daylight)
		return 0;
	int year = __split_time(seconds - _timezone, &t)->tm_year + 1900;
	long long from = day_of(&start, year) * DAY + start.time + _timezone;
	long long until = day_of(&end, year) * DAY + end.time + _altzone;
	return from < until ? seconds >= from && seconds < until : seconds >= from || seconds < until;
}
