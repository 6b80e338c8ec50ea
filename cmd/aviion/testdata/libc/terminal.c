/* Runs on a terminal, and echoes one key without waiting for a line. */
#include <termio.h>
#include <unistd.h>
#include "check.h"

int main(void)
{
	struct termios modes;
	struct termio old;

	CHECK(isatty(0) && ioctl(0, TCGETA, &old) == 0 && old.c_lflag & ICANON && (old.c_cflag & CBAUD) == B9600);
	old.c_lflag &= ~(ICANON | ECHO);
	old.c_cc[VMIN] = 1;
	CHECK(ioctl(0, TCSETAW, &old) == 0 && tcgetattr(0, &modes) == 0 && !(modes.c_lflag & ICANON) && cfgetospeed(&modes) == B9600);
	CHECK(cfsetispeed(&modes, B300) == 0 && tcsetattr(0, TCSANOW, &modes) == 0 && tcgetpgrp(0) == getpgrp());
	printf("key? ");
	CHECK(getchar() == 'k');
	return report();
}
