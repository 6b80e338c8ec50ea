/* What the library's files share, and programs do not see. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/wait.h>
#include <unistd.h>

/*
 * A program may give its own meaning to any name that ANSI C does not reserve, and the linker then uses the program's
 * definition throughout. So the library calls such a function as _name, and EXPORT gives programs the plain name.
 */
#define EXPORT(name) extern __typeof__(name) name __attribute__((weak, alias("_" #name)))

#define COUNT(array) (sizeof(array) / sizeof *(array))

extern __typeof__(access) _access;
extern __typeof__(close) _close;
extern __typeof__(closedir) _closedir;
extern __typeof__(dup2) _dup2;
extern __typeof__(environ) _environ;
extern __typeof__(execve) _execve;
extern __typeof__(fcntl) _fcntl;
extern __typeof__(fork) _fork;
extern __typeof__(fstat) _fstat;
extern __typeof__(getcwd) _getcwd;
extern __typeof__(getpid) _getpid;
extern __typeof__(getuid) _getuid;
extern __typeof__(isatty) _isatty;
extern __typeof__(kill) _kill;
extern __typeof__(lseek) _lseek;
extern __typeof__(lstat) _lstat;
extern __typeof__(mknod) _mknod;
extern __typeof__(open) _open;
extern __typeof__(opendir) _opendir;
extern __typeof__(pipe) _pipe;
extern __typeof__(read) _read;
extern __typeof__(readdir) _readdir;
extern __typeof__(readlink) _readlink;
extern __typeof__(rmdir) _rmdir;
extern __typeof__(sbrk) _sbrk;
extern __typeof__(select) _select;
extern __typeof__(setitimer) _setitimer;
extern __typeof__(sigaction) _sigaction;
extern __typeof__(sigaddset) _sigaddset;
extern __typeof__(sigdelset) _sigdelset;
extern __typeof__(sigismember) _sigismember;
extern __typeof__(sigprocmask) _sigprocmask;
extern __typeof__(sigsuspend) _sigsuspend;
extern __typeof__(stat) _stat;
extern __typeof__(sysconf) _sysconf;
extern __typeof__(times) _times;
extern __typeof__(unlink) _unlink;
extern __typeof__(utimes) _utimes;
extern __typeof__(waitpid) _waitpid;
extern __typeof__(write) _write;

/* System calls that programs reach through a C function. */
int __sys_brk(void *end);
int __sys_ioctl(int fd, int command, ...);
int __sys_sigaction(int signal, const struct sigaction *action, struct sigaction *old);
void __sys_time(struct timeval *now);

/* Sets errno, and returns -1. */
int __fail(int error);

/* What exit calls to flush the streams. It is null until one has a buffer. */
extern void (*__exit_flush)(void);

/* Replaces the process with a shell that runs a command. */
void __exec_shell(const char *command) __NORETURN;

/* Returns a child's status when it ends, or -1. */
int __wait_for(pid_t child);
