/* Signals. */
#ifndef _SIGNAL_H
#define _SIGNAL_H

#include <sys/cdefs.h>

#define SIGHUP 1
#define SIGINT 2
#define SIGQUIT 3
#define SIGILL 4
#define SIGTRAP 5
#define SIGABRT 6
#define SIGIOT SIGABRT
#define SIGEMT 7
#define SIGFPE 8
#define SIGKILL 9
#define SIGBUS 10
#define SIGSEGV 11
#define SIGSYS 12
#define SIGPIPE 13
#define SIGALRM 14
#define SIGTERM 15
#define SIGUSR1 16
#define SIGUSR2 17
#define SIGCHLD 18
#define SIGCLD SIGCHLD
#define SIGPWR 19
#define SIGWINCH 20
#define SIGPOLL 22
#define SIGSTOP 23
#define SIGTSTP 24
#define SIGCONT 25
#define SIGTTIN 26
#define SIGTTOU 27
#define SIGURG 33
#define SIGIO 34
#define SIGXCPU 35
#define SIGXFSZ 36
#define SIGVTALRM 37
#define SIGPROF 38
#define SIGLOST 40

#define SIG_ERR ((void (*)(int))-1)
#define SIG_DFL ((void (*)(int))0)
#define SIG_IGN ((void (*)(int))1)
#define SIG_HOLD ((void (*)(int))2)

typedef int sig_atomic_t;

void (*signal(int, void (*)(int)))(int);
int raise(int);

#ifdef __EXTENDED
#include <sys/types.h>

#define NSIG 65

#define SIG_BLOCK 0
#define SIG_UNBLOCK 1
#define SIG_SETMASK 2

#define SA_NOCLDSTOP 0x1
#define SA_ONSTACK 0x10000
#define SA_RESETHAND 0x20000
#define SA_RESTART 0x40000
#define SA_SIGINFO 0x80000
#define SA_NODEFER 0x100000
#define SA_NOCLDWAIT 0x200000

/* Signal 1 is the top bit of the first word. */
typedef struct {
	unsigned long __bits[2];
} sigset_t;

typedef struct {
	int si_signo, si_code, si_errno;
	union {
		void *__address;
		int __words[29];
	} __detail;
} siginfo_t;

#define si_addr __detail.__address
#define si_pid __detail.__words[0]
#define si_uid __detail.__words[1]
#define si_status __detail.__words[2]

struct sigaction {
	void (*sa_handler)();
	sigset_t sa_mask;
	int sa_flags;
};

#define sa_sigaction sa_handler

int kill(pid_t, int);
int killpg(pid_t, int);
int sigaction(int, const struct sigaction *, struct sigaction *);
int sigprocmask(int, const sigset_t *, sigset_t *);
int sigpending(sigset_t *);
int sigsuspend(const sigset_t *);
int sigemptyset(sigset_t *);
int sigfillset(sigset_t *);
int sigaddset(sigset_t *, int);
int sigdelset(sigset_t *, int);
int sigismember(const sigset_t *, int);
void psignal(int, const char *);

/* System V's. */
void (*sigset(int, void (*)(int)))(int);
int sighold(int);
int sigrelse(int);
int sigignore(int);
int sigpause(int);

/* Berkeley's, whose masks have signal 1 in the lowest bit. */
#define sigmask(signal) (1 << ((signal) - 1))
int sigblock(int);
int sigsetmask(int);

#ifdef __DGUX__
#define SS_ONSTACK 1
#define SS_DISABLE 2
#define MINSIGSTKSZ 2048
#define SIGSTKSZ 8192

typedef struct sigaltstack {
	void *ss_sp;
	size_t ss_size;
	int ss_flags;
} stack_t;

int sigaltstack(const stack_t *, stack_t *);
#endif
#endif

#endif
