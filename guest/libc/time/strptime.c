#include <ctype.h>
#include <string.h>
#include <strings.h>
#include "calendar.h"

/* Each of these returns the rest of the text, or null if it does not match. */

/* Stores a number from least to most, less a bias. */
static const char *number(const char *s, int least, int most, int bias, int *to)
{
	int value = 0;

	while (isspace((unsigned char)*s))
		s++;
	if (!isdigit((unsigned char)*s))
		return NULL;
	for (int room = most; room > 0 && isdigit((unsigned char)*s); room /= 10)
		value = 10 * value + *s++ - '0';
	*to = value - bias;
	return value >= least && value <= most ? s : NULL;
}

/* Stores the index of a name, which may be cut to three letters. */
static const char *name(const char *s, const char *const *names, int count, int *to)
{
	for (*to = 0; *to < count; ++*to) {
		size_t length = strlen(names[*to]);

		if (strncasecmp(s, names[*to], length) == 0)
			return s + length;
		if (strncasecmp(s, names[*to], 3) == 0)
			return s + 3;
	}
	return NULL;
}

static const char *parse(const char *s, const char *format, struct tm *t, int *half_day)
{
	static const char *const halves[] = {"AM", "PM"};
	int ignored;

	for (; s && *format; format++) {
		int letter = *format == '%' ? *++format : 0;

		if (letter == 'E' || letter == 'O')
			letter = *++format;
		if (letter == 'n' || letter == 't' || isspace((unsigned char)*format)) {
			s += strspn(s, " \t\n\v\f\r");
			continue;
		}
		switch (letter) {
		case 0: case '%': s = *format && *s == *format ? s + 1 : NULL; break;
		case 'a': case 'A': s = name(s, __day_names, 7, &t->tm_wday); break;
		case 'b': case 'B': case 'h': s = name(s, __month_names, 12, &t->tm_mon); break;
		case 'c': s = parse(s, "%a %b %e %T %Y", t, half_day); break;
		case 'd': case 'e': s = number(s, 1, 31, 0, &t->tm_mday); break;
		case 'D': case 'x': s = parse(s, "%m/%d/%y", t, half_day); break;
		case 'H': s = number(s, 0, 23, 0, &t->tm_hour); break;
		case 'I':
			s = number(s, 1, 12, 0, &t->tm_hour);
			t->tm_hour %= 12;
			break;
		case 'j': s = number(s, 1, 366, 1, &t->tm_yday); break;
		case 'm': s = number(s, 1, 12, 1, &t->tm_mon); break;
		case 'M': s = number(s, 0, 59, 0, &t->tm_min); break;
		case 'p': s = name(s, halves, 2, half_day); break;
		case 'r': s = parse(s, "%I:%M:%S %p", t, half_day); break;
		case 'R': s = parse(s, "%H:%M", t, half_day); break;
		case 'S': s = number(s, 0, 61, 0, &t->tm_sec); break;
		case 'T': case 'X': s = parse(s, "%H:%M:%S", t, half_day); break;
		case 'U': case 'W': s = number(s, 0, 53, 0, &ignored); break;
		case 'w': s = number(s, 0, 6, 0, &t->tm_wday); break;
		case 'y':
			s = number(s, 0, 99, 0, &t->tm_year);
			t->tm_year += t->tm_year < 69 ? 100 : 0;
			break;
		case 'Y': s = number(s, 0, 9999, 1900, &t->tm_year); break;
		case 'Z':
			_tzset();
			s = name(s, (const char *const *)_tzname, 2, &t->tm_isdst);
			break;
		default: return NULL;
		}
	}
	return s;
}

char *strptime(const char *s, const char *format, struct tm *t)
{
	int half_day = 0;

	s = parse(s, format, t, &half_day);
	if (s && half_day && t->tm_hour < 12)
		t->tm_hour += 12;
	return (char *)s;
}
