#include <fmtmsg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

enum { MAX_LABEL = 25 };

static char default_label[MAX_LABEL + 1];

static struct severity {
	int level;
	char *name; /* null once it is removed */
	struct severity *next;
} *added;

int setlabel(const char *label)
{
	if (label && strlen(label) > MAX_LABEL)
		return -1;
	strcpy(default_label, label ? label : "");
	return 0;
}

static struct severity *find(int level)
{
	struct severity *s = added;

	while (s && s->level != level)
		s = s->next;
	return s;
}

int addseverity(int level, const char *name)
{
	struct severity *s = find(level);

	if (level <= MM_INFO || (!name && !(s && s->name)))
		return MM_NOTOK;
	if (!s) {
		if (!(s = malloc(sizeof *s)))
			return MM_NOTOK;
		*s = (struct severity){level, NULL, added};
		added = s;
	}
	free(s->name);
	s->name = name ? strdup(name) : NULL;
	return name && !s->name ? MM_NOTOK : MM_OK;
}

/* Reports whether a list with colons names a part. With no list, every part is wanted. */
static int is_wanted(const char *list, const char *part)
{
	size_t length = strlen(part);

	if (!list || !*list)
		return 1;
	for (; list; list = strchr(list, ':'), list += list != NULL)
		if (strncmp(list, part, length) == 0 && (list[length] == ':' || !list[length]))
			return 1;
	return 0;
}

static int print(FILE *f, const char *wanted, const char *const parts[5])
{
	static const char *const names[] = {"label", "severity", "text", "action", "tag"};
	static const char *const after[] = {": ", ": ", "\n", "  ", ""};
	const char *separator = "";

	for (int i = 0; i < 5; i++)
		if (parts[i] && *parts[i] && is_wanted(wanted, names[i])) {
			fprintf(f, "%s%s%s", separator, i == 3 ? "TO FIX: " : "", parts[i]);
			separator = after[i];
		}
	return fputc('\n', f) != EOF && fflush(f) != EOF;
}

int fmtmsg(long class, const char *label, int level, const char *text, const char *action, const char *tag)
{
	static const char *const standard[] = {NULL, "HALT", "ERROR", "WARNING", "INFO"};
	struct severity *s = find(level);
	char number[16];
	int result = MM_OK;

	sprintf(number, "SV=%d", level);
	const char *severity = (unsigned)level <= MM_INFO ? standard[level] : s && s->name ? s->name : number;
	const char *const parts[] = {label ? label : default_label, severity, text, action, tag};
	if (class & MM_PRINT && !print(stderr, getenv("MSGVERB"), parts))
		result = MM_NOMSG;
	if (class & MM_CONSOLE) {
		FILE *console = _access("/dev/console", W_OK) == 0 ? fopen("/dev/console", "a") : NULL;

		if (!console || !print(console, NULL, parts))
			result = result == MM_OK ? MM_NOCON : MM_NOTOK;
		if (console)
			fclose(console);
	}
	return result;
}
