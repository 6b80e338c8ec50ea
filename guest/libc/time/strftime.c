#include <stdio.h>
#include <string.h>
#include "calendar.h"

/* The length goes on counting after the room has run out. */
struct output {
	char *text;
	size_t size, length;
};

static void expand(struct output *, const char *format, const struct tm *);

static void put(struct output *o, const char *s, size_t limit)
{
	for (; *s && limit > 0; s++, limit--, o->length++)
		if (o->length < o->size)
			o->text[o->length] = *s;
}

static void put_number(struct output *o, const char *format, int n)
{
	char text[16];

	put(o, text, sprintf(text, format, n));
}

/* An ISO 8601 week starts on Monday, and belongs to the year that has its Thursday. */
static int iso_week(const struct tm *t, int *year)
{
	int thursday = t->tm_yday - (t->tm_wday + 6) % 7 + 3;

	*year = t->tm_year + 1900;
	if (thursday < 0) {
		--*year;
		thursday += 365 + IS_LEAP(*year);
	} else if (thursday >= 365 + IS_LEAP(*year)) {
		++*year;
		thursday = 0;
	}
	return thursday / 7 + 1;
}

static void put_offset(struct output *o, const struct tm *t)
{
	long west = (t->tm_isdst ? _altzone : _timezone) / MINUTE, minutes = west < 0 ? -west : west;

	put_number(o, west > 0 ? "-%04d" : "+%04d", minutes / 60 * 100 + minutes % 60);
}

static void convert(struct output *o, char letter, const struct tm *t)
{
	const char *day = (unsigned)t->tm_wday < 7 ? __day_names[t->tm_wday] : "?";
	const char *month = (unsigned)t->tm_mon < 12 ? __month_names[t->tm_mon] : "?";
	int year = t->tm_year + 1900, iso_year, week = iso_week(t, &iso_year), since_monday = (t->tm_wday + 6) % 7;

	switch (letter) {
	case 'a': put(o, day, 3); break;
	case 'A': put(o, day, -1); break;
	case 'b': case 'h': put(o, month, 3); break;
	case 'B': put(o, month, -1); break;
	case 'c': expand(o, "%a %b %e %T %Y", t); break;
	case 'C': put_number(o, "%02d", year / 100); break;
	case 'd': put_number(o, "%02d", t->tm_mday); break;
	case 'D': case 'x': expand(o, "%m/%d/%y", t); break;
	case 'e': put_number(o, "%2d", t->tm_mday); break;
	case 'F': expand(o, "%Y-%m-%d", t); break;
	case 'g': put_number(o, "%02d", iso_year % 100); break;
	case 'G': put_number(o, "%d", iso_year); break;
	case 'H': put_number(o, "%02d", t->tm_hour); break;
	case 'I': put_number(o, "%02d", (t->tm_hour + 11) % 12 + 1); break;
	case 'j': put_number(o, "%03d", t->tm_yday + 1); break;
	case 'm': put_number(o, "%02d", t->tm_mon + 1); break;
	case 'M': put_number(o, "%02d", t->tm_min); break;
	case 'n': put(o, "\n", 1); break;
	case 'p': put(o, t->tm_hour < 12 ? "AM" : "PM", 2); break;
	case 'r': expand(o, "%I:%M:%S %p", t); break;
	case 'R': expand(o, "%H:%M", t); break;
	case 'S': put_number(o, "%02d", t->tm_sec); break;
	case 't': put(o, "\t", 1); break;
	case 'T': case 'X': expand(o, "%H:%M:%S", t); break;
	case 'u': put_number(o, "%d", since_monday + 1); break;
	case 'U': put_number(o, "%02d", (t->tm_yday + 7 - t->tm_wday) / 7); break;
	case 'V': put_number(o, "%02d", week); break;
	case 'w': put_number(o, "%d", t->tm_wday); break;
	case 'W': put_number(o, "%02d", (t->tm_yday + 7 - since_monday) / 7); break;
	case 'y': put_number(o, "%02d", year % 100); break;
	case 'Y': put_number(o, "%d", year); break;
	case 'z':
		if (t->tm_isdst >= 0)
			put_offset(o, t);
		break;
	case 'Z': put(o, t->tm_isdst < 0 ? "" : _tzname[t->tm_isdst > 0], -1); break;
	case '%': put(o, "%", 1); break;
	default: put(o, (char[]){'%', letter}, 2);
	}
}

static void expand(struct output *o, const char *format, const struct tm *t)
{
	for (; *format; format++) {
		if (*format != '%' || !format[1]) {
			put(o, format, 1);
			continue;
		}
		/* The "C" locale has no alternative forms. */
		if ((format[1] == 'E' || format[1] == 'O') && format[2])
			format++;
		convert(o, *++format, t);
	}
}

size_t strftime(char *text, size_t size, const char *format, const struct tm *t)
{
	struct output o = {text, size};

	_tzset();
	expand(&o, format, t);
	if (o.length >= size)
		return 0;
	text[o.length] = 0;
	return o.length;
}
