#include <stdlib.h>
#include <time.h>
#include "check.h"

static void use_zone(const char *zone)
{
	setenv("TZ", zone, 1);
	tzset();
}

static void sweep(void)
{
	static const char *zones[] = {
		"GMT0", "<+0530>-5:30", "EST5EDT,M3.2.0,M11.1.0", "NZST-12NZDT,M9.5.0,M4.1.0/3", "AAA3BBB1,J60/1:30,300",
	};
	unsigned hash = 0;
	char text[300];

	for (int i = 0; i < 1000; i++) {
		/* glibc applies no rules before 1970. */
		time_t when = i % 5 < 2 ? (int)next_random() : (int)(next_random() / 2);

		use_zone(zones[i % 5]);
		struct tm t = *localtime(&when);
		CHECK(strftime(text, sizeof text, "%a%A%b%B%c%C%d%D%e%F%g%G%H%I%j%m%M%n%p%r%R%S%t%T%u%U%V%w%W%x%X%Ey%Y%z%Z%%", &t) > 0);
		hash = mix_text(mix_text(hash, text), asctime(gmtime(&when)));
		CHECK(mktime(&t) == when && timegm(gmtime(&when)) == when);
	}
	HASH_IS(hash, 0xbf0ba53c);
}

int main(void)
{
	char text[8];

	sweep();
	use_zone("EST5EDT,M3.2.0,M11.1.0");
	CHECK(timezone == 5 * 3600 && daylight && strcmp(tzname[1], "EDT") == 0);
	SAME(ctime(&(time_t){1615705199}), "Sun Mar 14 01:59:59 2021\n");
	SAME(ctime(&(time_t){1615705200}), "Sun Mar 14 03:00:00 2021\n");

	struct tm t = {.tm_year = 100, .tm_mon = -6, .tm_mday = 0, .tm_hour = 25, .tm_sec = -1, .tm_isdst = -1};
	CHECK(mktime(&t) == 930805199 && t.tm_isdst == 1);
	SAME(asctime(&t), "Thu Jul  1 00:59:59 1999\n");
	CHECK(strftime(text, 4, "%Y", &t) == 0 && strftime(text, 5, "%Y", &t) == 4 && difftime(1, 3) == -2);
	t.tm_year = 140;
	CHECK(sizeof(time_t) > 4 || mktime(&t) == -1);
	return report();
}
