/* Berkeley's and System V's names for facts that the BCS gives in other ways. */
#include <string.h>
#include <sys/utsname.h>
#include "../internal.h"

extern __typeof__(getpgrp) _getpgrp;
extern __typeof__(setsid) _setsid;
extern __typeof__(uname) _uname;

int getpagesize(void) { return _sysconf(_SC_PAGESIZE); }
int getdtablesize(void) { return _sysconf(_SC_OPEN_MAX); }

int gethostname(char *name, size_t size)
{
	struct utsname names;

	if (_uname(&names) < 0)
		return -1;
	strncpy(name, names.nodename, size);
	return 0;
}

pid_t setpgrp(void)
{
	_setsid();
	return _getpgrp();
}
