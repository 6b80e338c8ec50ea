/* What the functions on dates share. Days count from 1 January 1970. */
#include <time.h>
#include "../internal.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };

#define IS_LEAP(year) ((year) % 4 == 0 && ((year) % 100 != 0 || (year) % 400 == 0))

extern __typeof__(tzname) _tzname;
extern __typeof__(timezone) _timezone, _altzone;
extern __typeof__(daylight) _daylight;
extern __typeof__(tzset) _tzset;

extern const char *const __month_names[12], *const __day_names[7];

/* The month counts from 0, and may be outside the year. */
long long __first_of_month(long long year, long long month);
int __weekday(long long day);

/* These convert between seconds and dates, with no time zone. The fields of a date may be out of range. */
struct tm *__split_time(long long seconds, struct tm *);
long long __join_time(const struct tm *);

/* Reports whether summer time applies at an instant, in the zone that tzset last read. */
int __is_summer(long long seconds);
