/* Pipes to and from a shell command. */
#include <stdlib.h>
#include "stream.h"

static struct command {
	FILE *stream;
	pid_t pid;
	struct command *next;
} *running;

static void run_child(const char *command, int parents_end, int own_end, int target)
{
	for (struct command *c = running; c; c = c->next)
		_close(c->stream->_file);
	_close(parents_end);
	if (own_end != target) {
		_dup2(own_end, target);
		_close(own_end);
	}
	__exec_shell(command);
}

FILE *popen(const char *command, const char *mode)
{
	int ends[2], writing = *mode == 'w';

	if (*mode != 'r' && !writing) {
		errno = EINVAL;
		return NULL;
	}
	if (_pipe(ends) < 0)
		return NULL;
	struct command *c = malloc(sizeof *c);
	FILE *f = c ? _fdopen(ends[writing], mode) : NULL;
	pid_t pid = f ? _fork() : -1;
	if (pid == 0)
		run_child(command, ends[writing], ends[!writing], writing ? STDIN_FILENO : STDOUT_FILENO);
	_close(ends[!writing]);
	if (pid > 0) {
		*c = (struct command){f, pid, running};
		running = c;
		return f;
	}
	if (f)
		fclose(f);
	else
		_close(ends[writing]);
	free(c);
	return NULL;
}

int pclose(FILE *f)
{
	struct command **link = &running;

	while (*link && (*link)->stream != f)
		link = &(*link)->next;
	if (!*link)
		return __fail(ECHILD);
	struct command c = **link;
	free(*link);
	*link = c.next;
	fclose(f);
	return __wait_for(c.pid);
}
