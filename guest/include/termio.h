/* System V's older terminal interface. The library's ioctl turns these commands into those of termios. */
#ifndef _TERMIO_H
#define _TERMIO_H

#include <sys/ioctl.h>
#include <termios.h>

#define TCGETA 0x5401
#define TCSETA 0x5402
#define TCSETAW 0x5403
#define TCSETAF 0x5404

#define CBAUD 0xf
#define NCC 8

struct termio {
	unsigned short c_iflag, c_oflag, c_cflag, c_lflag;
	char c_line;
	unsigned char c_cc[NCC];
};

#endif
