/* Pseudo-terminals. Linux passes this test too. */
#include <errno.h>
#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define MUST(x) ((x) ? (void)0 : (printf("line %d: errno %d\n", __LINE__, errno), exit(1)))

static int master;

static int sees(const char *text)
{
	char c;

	while (*text && read(master, &c, 1) == 1 && c == *text)
		text++;
	return !*text;
}

/* Starts a child that repeats one line, and then waits for a signal. */
static void start(void)
{
	struct winsize size = {30, 90}, found;
	char line[20];
	int n;

	if (forkpty(&master, NULL, NULL, &size) == 0) {
		signal(SIGINT, SIG_DFL);
		signal(SIGHUP, SIG_DFL);
		MUST(tcgetpgrp(0) == getpid() && ioctl(0, TIOCGWINSZ, &found) == 0 && found.ws_col == 90);
		write(open("/dev/tty", O_WRONLY), "? ", 2);
		n = read(0, line, sizeof line);
		write(1, line, n);
		for (;;)
			pause();
	}
	MUST(sees("? ") && write(master, "ax\177b\r", 5) == 5 && sees("ax\b \bb\r\nab\r\n"));
}

int main(void)
{
	char rest[20];
	int status;

	start();
	MUST(write(master, "\3", 1) == 1 && wait(&status) > 0 && WTERMSIG(status) == SIGINT);
	while (read(master, rest, sizeof rest) > 0)
		;
	MUST(errno == EIO);
	start();
	MUST(close(master) == 0 && wait(&status) > 0 && WTERMSIG(status) == SIGHUP);
	puts("ok");
	return 0;
}
