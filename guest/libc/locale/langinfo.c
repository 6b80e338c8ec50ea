#include <langinfo.h>
#include <string.h>
#include "../time/calendar.h"

char *nl_langinfo(nl_item item)
{
	static const char *const others[] = {".", "", "yes", "no", "", "%a %b %e %H:%M:%S %Y", "%m/%d/%y", "%H:%M:%S", "AM", "PM", "646"};
	static char abbreviations[RADIXCHAR][4];

	if (item < DAY_1 || item > CODESET)
		return "";
	if (item >= RADIXCHAR)
		return (char *)others[item - RADIXCHAR];
	const char *name = item < MON_1 ? __day_names[(item - DAY_1) % 7] : __month_names[(item - MON_1) % 12];
	if (item < ABDAY_1 || (item >= MON_1 && item < ABMON_1))
		return (char *)name;
	return memcpy(abbreviations[item], name, 3);
}
