#include <grp.h>
#include <limits.h>
#include <string.h>
#include <sys/procset.h>
#include <termios.h>
#include "../internal.h"

int sigsend(idtype_t type, id_t id, int signal)
{
	return sigsendset(&(procset_t){POP_AND, type, id, P_ALL, 0}, signal);
}

/* A process can ask only about its own terminal, so the session is its own. */
pid_t tcgetsid(int fd) { return tcgetpgrp(fd) < 0 ? -1 : getsid(0); }

int initgroups(const char *user, gid_t first)
{
	gid_t groups[NGROUPS_MAX] = {first};
	int count = 1;

	setgrent();
	for (struct group *g; count < NGROUPS_MAX && (g = getgrent());)
		for (char **member = g->gr_mem; *member && g->gr_gid != first; member++)
			if (strcmp(*member, user) == 0) {
				groups[count++] = g->gr_gid;
				break;
			}
	endgrent();
	return setgroups(count, groups);
}
