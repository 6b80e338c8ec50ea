#include <sys/ioctl.h>
#include <termios.h>
#include "../internal.h"

int _isatty(int fd)
{
	struct termios modes;

	return __sys_ioctl(fd, TCGETS, &modes) == 0;
}
EXPORT(isatty);
