#include <stdio.h>
#include "calendar.h"

extern __typeof__(snprintf) _snprintf;

enum { SIZE = 26 };

const char *const __month_names[12] = {
	"January", "February", "March", "April", "May", "June",
	"July", "August", "September", "October", "November", "December",
};
const char *const __day_names[7] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};

static char own[SIZE];

static char *format(const struct tm *t, char *text)
{
	_snprintf(text, SIZE, "%.3s %.3s%3d %.2d:%.2d:%.2d %d\n", __day_names[(unsigned)t->tm_wday % 7],
		__month_names[(unsigned)t->tm_mon % 12], t->tm_mday, t->tm_hour, t->tm_min, t->tm_sec, t->tm_year + 1900);
	return text;
}

char *asctime(const struct tm *t) { return format(t, own); }
char *asctime_r(const struct tm *t, char *text) { return format(t, text); }
char *ctime(const time_t *time) { return format(localtime(time), own); }
char *ctime_r(const time_t *time, char *text) { return format(localtime_r(time, &(struct tm){0}), text); }
