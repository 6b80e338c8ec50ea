/* Controlling devices. */
#ifndef _SYS_IOCTL_H
#define _SYS_IOCTL_H

#define TCGETS 0x402474c0
#define TCSETS 0x802474c1
#define TCSETSW 0x802474c2
#define TCSETSF 0x802474c3
#define TCDRAIN 0x200074c4
#define TCFLSH 0x200074c5
#define TCSBRK 0x200074c6
#define TCGETPGRP 0x200074c7
#define TCSETPGRP 0x200074c8
#define TCXONC 0x200074c9
#define TIOCGWINSZ 0x40087468
#define TIOCSWINSZ 0x80087467
#define TIOCSCTTY 0x20007461
#define FIONREAD 0x4004667f
#define FIONBIO 0x8004667e

struct winsize {
	unsigned short ws_row, ws_col, ws_xpixel, ws_ypixel;
};

int ioctl(int, int, ...);

#endif
