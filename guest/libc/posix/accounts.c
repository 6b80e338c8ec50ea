/* Reads /etc/passwd and /etc/group. In both, a line has fields between colons: a name, a password, a number and more. */
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

enum { LINE_SIZE = 1024 };

struct table {
	const char *path;
	int field_count;
	FILE *file;
	char *line, *fields[7];
};

static char user_line[LINE_SIZE], group_line[LINE_SIZE];
static struct table users = {"/etc/passwd", 7, NULL, user_line}, groups = {"/etc/group", 4, NULL, group_line};

/* Returns the number of fields, of which it stores at most limit. */
static int split(char *text, int separator, char **fields, int limit)
{
	int count = 0;

	for (; text; count++) {
		if (count < limit)
			fields[count] = text;
		text = strchr(text, separator);
		if (text)
			*text++ = 0;
	}
	return count;
}

static int next(struct table *t)
{
	if (!t->file && !(t->file = fopen(t->path, "r")))
		return 0;
	while (fgets(t->line, LINE_SIZE, t->file)) {
		t->line[strcspn(t->line, "\n")] = 0;
		if (split(t->line, ':', t->fields, t->field_count) == t->field_count)
			return 1;
	}
	return 0;
}

static void finish(struct table *t)
{
	if (t->file)
		fclose(t->file);
	t->file = NULL;
}

/* Looks for a name, or if that is null, for a number. */
static int find(struct table *t, const char *name, int number)
{
	int found = 0;

	finish(t);
	while (!found && next(t))
		found = name ? strcmp(t->fields[0], name) == 0 : atoi(t->fields[2]) == number;
	finish(t);
	return found;
}

static struct passwd *user_if(int found)
{
	static struct passwd user;
	char **f = users.fields;

	if (!found)
		return NULL;
	user = (struct passwd){f[0], f[1], atoi(f[2]), atoi(f[3]), "", f[4], f[4], f[5], f[6]};
	return &user;
}

static struct group *group_if(int found)
{
	static struct group group;
	static char *members[LINE_SIZE];
	char **f = groups.fields;

	if (!found)
		return NULL;
	members[*f[3] ? split(f[3], ',', members, COUNT(members)) : 0] = NULL;
	group = (struct group){f[0], f[1], atoi(f[2]), members};
	return &group;
}

struct passwd *getpwnam(const char *name) { return user_if(find(&users, name, 0)); }
struct passwd *getpwuid(uid_t uid) { return user_if(find(&users, NULL, uid)); }
struct passwd *getpwent(void) { return user_if(next(&users)); }
void setpwent(void) { finish(&users); }
void endpwent(void) { finish(&users); }

struct group *getgrnam(const char *name) { return group_if(find(&groups, name, 0)); }
struct group *getgrgid(gid_t gid) { return group_if(find(&groups, NULL, gid)); }
struct group *getgrent(void) { return group_if(next(&groups)); }
void setgrent(void) { finish(&groups); }
void endgrent(void) { finish(&groups); }

/* There is no record of logins, so the name is that of the real user. */
char *getlogin(void) { return find(&users, NULL, _getuid()) ? users.fields[0] : NULL; }

char *cuserid(char *to)
{
	char *name = getlogin();

	if (!to)
		return name;
	*to = 0;
	return name ? strncat(to, name, L_cuserid - 1) : to;
}
