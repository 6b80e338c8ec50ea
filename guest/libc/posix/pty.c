/* Pseudo-terminals. The masters are /dev/ptyp0 to /dev/ptypf, and the slaves /dev/ttyp0 to /dev/ttypf. */
#include <pty.h>
#include <stdlib.h>
#include <string.h>
#include "../internal.h"

static const char units[] = "0123456789abcdef";

int posix_openpt(int flags)
{
	char name[] = "/dev/ptyp0";
	const char *unit;

	for (unit = units; *unit; unit++) {
		int fd;

		name[9] = *unit;
		fd = _open(name, flags);
		if (fd >= 0 || errno != EIO)
			return fd;
	}
	return __fail(EAGAIN);
}

char *ptsname(int fd)
{
	static char slave[] = "/dev/ttyp0";
	char name[] = "/dev/ptyp0";
	struct stat master, candidate;
	const char *unit;

	if (_fstat(fd, &master) < 0)
		return NULL;
	for (unit = units; *unit; unit++) {
		name[9] = *unit;
		if (_stat(name, &candidate) == 0 && candidate.st_dev == master.st_dev && candidate.st_ino == master.st_ino) {
			slave[9] = *unit;
			return slave;
		}
	}
	errno = ENOTTY;
	return NULL;
}

/* A slave is open to all and never locked, so these only check the descriptor. */
int grantpt(int fd)
{
	return ptsname(fd) ? 0 : -1;
}

int unlockpt(int fd)
{
	return grantpt(fd);
}

int openpty(int *master, int *slave, char *name, const struct termios *modes, const struct winsize *size)
{
	const char *path;

	*master = posix_openpt(O_RDWR);
	if (*master < 0)
		return -1;
	path = ptsname(*master);
	*slave = path ? _open(path, O_RDWR | O_NOCTTY) : -1;
	if (*slave < 0) {
		_close(*master);
		return -1;
	}
	if (name)
		strcpy(name, path);
	if (modes)
		__sys_ioctl(*slave, TCSETS, modes);
	if (size)
		__sys_ioctl(*slave, TIOCSWINSZ, size);
	return 0;
}

int login_tty(int fd)
{
	int stream;

	setsid();
	if (__sys_ioctl(fd, TIOCSCTTY, 0) < 0)
		return -1;
	for (stream = 0; stream <= 2; stream++)
		_dup2(fd, stream);
	if (fd > 2)
		_close(fd);
	return 0;
}

pid_t forkpty(int *master, char *name, const struct termios *modes, const struct winsize *size)
{
	int slave;
	pid_t child;

	if (openpty(master, &slave, name, modes, size) < 0)
		return -1;
	child = _fork();
	if (child <= 0)
		_close(*master);
	if (child != 0)
		_close(slave);
	else if (login_tty(slave) < 0)
		_exit(1);
	return child;
}
