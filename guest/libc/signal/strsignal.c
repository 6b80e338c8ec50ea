#include <stdio.h>
#include <string.h>
#include "../internal.h"

static char *const names[] = {
	[SIGHUP] = "Hangup", [SIGINT] = "Interrupt", [SIGQUIT] = "Quit", [SIGILL] = "Illegal instruction",
	[SIGTRAP] = "Trace trap", [SIGABRT] = "Aborted", [SIGEMT] = "Emulator trap", [SIGFPE] = "Arithmetic exception",
	[SIGKILL] = "Killed", [SIGBUS] = "Bus error", [SIGSEGV] = "Segmentation fault", [SIGSYS] = "Bad system call",
	[SIGPIPE] = "Broken pipe", [SIGALRM] = "Alarm clock", [SIGTERM] = "Terminated", [SIGUSR1] = "User signal 1",
	[SIGUSR2] = "User signal 2", [SIGCHLD] = "Child status changed", [SIGPWR] = "Power failure",
	[SIGWINCH] = "Window size changed", [SIGPOLL] = "Pollable event", [SIGSTOP] = "Stopped (signal)",
	[SIGTSTP] = "Stopped", [SIGCONT] = "Continued", [SIGTTIN] = "Stopped (terminal input)",
	[SIGTTOU] = "Stopped (terminal output)", [SIGURG] = "Urgent data", [SIGIO] = "I/O possible",
	[SIGXCPU] = "CPU time limit exceeded", [SIGXFSZ] = "File size limit exceeded",
	[SIGVTALRM] = "Virtual timer expired", [SIGPROF] = "Profiling timer expired", [SIGLOST] = "Resource lost",
};

static char *describe(int signal) { return (unsigned)signal < COUNT(names) && names[signal] ? names[signal] : "Unknown signal"; }

char *strsignal(int signal) { return describe(signal); }

void psignal(int signal, const char *prefix)
{
	fprintf(stderr, "%s%s%s\n", prefix ? prefix : "", prefix && *prefix ? ": " : "", describe(signal));
}
