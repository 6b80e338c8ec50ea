#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "calendar.h"

enum { NO_VARIABLE = 1, NO_FILE, NOT_REGULAR = 4, NO_MATCH = 7, INVALID };
enum { UNSET = INT_MIN };

int getdate_err = 0;

static struct tm *fail(int reason)
{
	getdate_err = reason;
	return NULL;
}

static int or_else(int given, int otherwise) { return given == UNSET ? otherwise : given; }

/* Fills in what a template left out, so that the date is the first such from now on. */
static struct tm *complete(struct tm *t)
{
	time_t clock = time(NULL);
	struct tm now, given = *t;
	int has_time = t->tm_hour != UNSET || t->tm_min != UNSET || t->tm_sec != UNSET;

	localtime_r(&clock, &now);
	t->tm_hour = or_else(t->tm_hour, has_time ? 0 : now.tm_hour);
	t->tm_min = or_else(t->tm_min, has_time ? 0 : now.tm_min);
	t->tm_sec = or_else(t->tm_sec, has_time ? 0 : now.tm_sec);
	t->tm_mon = or_else(t->tm_mon, now.tm_mon);
	t->tm_year = or_else(t->tm_year, now.tm_year + (t->tm_mon < now.tm_mon));
	t->tm_mday = or_else(t->tm_mday, given.tm_mon == UNSET ? now.tm_mday : 1);

	long long first = __first_of_month(t->tm_year + 1900LL, t->tm_mon);
	if (t->tm_mday > __first_of_month(t->tm_year + 1900LL, t->tm_mon + 1) - first)
		return fail(INVALID);
	if (given.tm_mday == UNSET && given.tm_wday != UNSET)
		t->tm_mday += (given.tm_wday - __weekday(first + t->tm_mday - 1) + 7) % 7;
	else if (given.tm_mday == UNSET && given.tm_mon == UNSET && given.tm_year == UNSET)
		t->tm_mday += t->tm_hour < now.tm_hour;
	return mktime(t) == -1 ? fail(INVALID) : t;
}

struct tm *getdate(const char *text)
{
	static struct tm date;
	const char *path = getenv("DATEMSK"), *rest = NULL;
	struct stat status;
	char template[512];
	FILE *f;

	if (!path || !*path)
		return fail(NO_VARIABLE);
	if (_stat(path, &status) == 0 && !S_ISREG(status.st_mode))
		return fail(NOT_REGULAR);
	if (!(f = fopen(path, "r")))
		return fail(NO_FILE);
	text += strspn(text, " \t");
	while (!(rest && !*rest) && fgets(template, sizeof template, f)) {
		date = (struct tm){UNSET, UNSET, UNSET, UNSET, UNSET, UNSET, UNSET, 0, -1};
		rest = strptime(text, template, &date);
	}
	fclose(f);
	return rest && !*rest ? complete(&date) : fail(NO_MATCH);
}
