/* The BCS's kernel knows only struct termios, so ioctl translates the commands of the older struct termio. */
#include <stdarg.h>
#include <string.h>
#include <termio.h>
#include "../internal.h"

static int get_termio(int fd, struct termio *old)
{
	struct termios m;

	if (__sys_ioctl(fd, TCGETS, &m) < 0)
		return -1;
	*old = (struct termio){m.c_iflag, m.c_oflag, (m.c_cflag & ~CBAUD) | (m.c_cflag >> 16 & CBAUD), m.c_lflag, m.c_line};
	memcpy(old->c_cc, m.c_cc, NCC);
	return 0;
}

static tcflag_t with_low_half(tcflag_t flags, unsigned short low) { return (flags & ~0xffffUL) | low; }

static int set_termio(int fd, int command, const struct termio *old)
{
	struct termios m;
	tcflag_t speed = old->c_cflag & CBAUD;

	if (__sys_ioctl(fd, TCGETS, &m) < 0)
		return -1;
	m.c_iflag = with_low_half(m.c_iflag, old->c_iflag);
	m.c_oflag = with_low_half(m.c_oflag, old->c_oflag);
	m.c_cflag = speed << 24 | speed << 16 | (old->c_cflag & ~CBAUD);
	m.c_lflag = with_low_half(m.c_lflag, old->c_lflag);
	m.c_line = old->c_line;
	memcpy(m.c_cc, old->c_cc, NCC);
	return __sys_ioctl(fd, command, &m);
}

int ioctl(int fd, int command, ...)
{
	va_list args;

	va_start(args, command);
	void *argument = va_arg(args, void *);
	va_end(args);

	/* A driver may use the same numbers for commands of its own. */
	if (command < TCGETA || command > TCSETAF || !_isatty(fd))
		return __sys_ioctl(fd, command, argument);
	return command == TCGETA ? get_termio(fd, argument) : set_termio(fd, TCSETS + (command - TCSETA), argument);
}
