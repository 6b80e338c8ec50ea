/* POSIX's calls on terminals. */
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include "../internal.h"

enum { OUTPUT_SPEED = 16, INPUT_SPEED = 24 };

int tcgetattr(int fd, struct termios *modes) { return __sys_ioctl(fd, TCGETS, modes); }

int tcsetattr(int fd, int when, const struct termios *modes)
{
	return when < TCSANOW || when > TCSAFLUSH ? __fail(EINVAL) : __sys_ioctl(fd, TCSETS + when, modes);
}

int tcdrain(int fd) { return __sys_ioctl(fd, TCDRAIN, 0); }
int tcflow(int fd, int action) { return __sys_ioctl(fd, TCXONC, action); }
int tcflush(int fd, int queues) { return __sys_ioctl(fd, TCFLSH, queues); }
int tcsendbreak(int fd, int duration) { return __sys_ioctl(fd, TCSBRK, duration); }
pid_t tcgetpgrp(int fd) { return __sys_ioctl(fd, TCGETPGRP, 0); }
int tcsetpgrp(int fd, pid_t group) { return __sys_ioctl(fd, TCSETPGRP, group); }

static int set_speed(struct termios *modes, int shift, speed_t speed)
{
	if (speed > B38400)
		return __fail(EINVAL);
	modes->c_cflag = (modes->c_cflag & ~(0xffUL << shift)) | speed << shift;
	return 0;
}

speed_t cfgetispeed(const struct termios *modes) { return modes->c_cflag >> INPUT_SPEED & 0xff; }
speed_t cfgetospeed(const struct termios *modes) { return modes->c_cflag >> OUTPUT_SPEED & 0xff; }
int cfsetispeed(struct termios *modes, speed_t speed) { return set_speed(modes, INPUT_SPEED, speed); }
int cfsetospeed(struct termios *modes, speed_t speed) { return set_speed(modes, OUTPUT_SPEED, speed); }

void cfmakeraw(struct termios *modes)
{
	modes->c_iflag &= ~(IGNBRK | BRKINT | PARMRK | ISTRIP | INLCR | IGNCR | ICRNL | IXON);
	modes->c_oflag &= ~OPOST;
	modes->c_cflag = (modes->c_cflag & ~PARENB) | CS8;
	modes->c_lflag &= ~(ISIG | ICANON | ECHO | ECHONL | IEXTEN);
	modes->c_cc[VMIN] = 1;
	modes->c_cc[VTIME] = 0;
}

/* There is only one terminal. */
char *ttyname(int fd)
{
	static char slave[] = "/dev/ttyp0";
	struct stat file, candidate;
	const char *unit;

	if (!_isatty(fd) || _fstat(fd, &file) < 0)
		return NULL;
	for (unit = "0123456789abcdef"; *unit; unit++) {
		slave[9] = *unit;
		if (_stat(slave, &candidate) == 0 && candidate.st_dev == file.st_dev && candidate.st_ino == file.st_ino)
			return slave;
	}
	return "/dev/tty";
}
char *ctermid(char *name) { return name ? strcpy(name, "/dev/tty") : "/dev/tty"; }
