#include <string.h>
#include <termios.h>
#include "../internal.h"

/* As on System V, only the first eight characters count. */
char *getpass(const char *prompt)
{
	static char password[9];
	struct termios before, quiet;
	int fd = _open("/dev/tty", O_RDWR);
	size_t length = 0;

	if (fd < 0)
		return NULL;
	int is_terminal = tcgetattr(fd, &before) == 0;
	quiet = before;
	/* With no signals from the keyboard, nothing can end the program while the echo is off. */
	quiet.c_lflag &= ~(ECHO | ISIG);
	if (is_terminal)
		tcsetattr(fd, TCSAFLUSH, &quiet);
	_write(fd, prompt, strlen(prompt));
	for (char c; _read(fd, &c, 1) == 1 && c != '\n';)
		if (length < sizeof password - 1)
			password[length++] = c;
	password[length] = 0;
	_write(fd, "\n", 1);
	if (is_terminal)
		tcsetattr(fd, TCSADRAIN, &before);
	_close(fd);
	return password;
}
