/* Dates and times. */
#ifndef _TIME_H
#define _TIME_H

#include <sys/null.h>
#include <sys/time_t.h>

#define CLOCKS_PER_SEC 1000000

struct tm {
	int tm_sec, tm_min, tm_hour;
	int tm_mday, tm_mon, tm_year;
	int tm_wday, tm_yday, tm_isdst;
};

clock_t clock(void);
time_t time(time_t *);
double difftime(time_t, time_t);
time_t mktime(struct tm *);
struct tm *gmtime(const time_t *);
struct tm *localtime(const time_t *);
char *asctime(const struct tm *);
char *ctime(const time_t *);
size_t strftime(char *, size_t, const char *, const struct tm *);

#ifdef __EXTENDED
#define CLK_TCK 100

struct timespec {
	time_t tv_sec;
	long tv_nsec;
};

extern char *tzname[2];
extern long timezone, altzone;
extern int daylight;

void tzset(void);
struct tm *gmtime_r(const time_t *, struct tm *);
struct tm *localtime_r(const time_t *, struct tm *);
char *asctime_r(const struct tm *, char *);
char *ctime_r(const time_t *, char *);
time_t timegm(struct tm *);
int nanosleep(const struct timespec *, struct timespec *);
char *strptime(const char *, const char *, struct tm *);

extern int getdate_err;
struct tm *getdate(const char *);
#endif

#endif
