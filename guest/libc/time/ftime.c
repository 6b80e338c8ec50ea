#include <sys/timeb.h>
#include "calendar.h"

int ftime(struct timeb *result)
{
	struct timeval now;

	__sys_time(&now);
	_tzset();
	*result = (struct timeb){now.tv_sec, now.tv_usec / 1000, _timezone / MINUTE, _daylight};
	return 0;
}
