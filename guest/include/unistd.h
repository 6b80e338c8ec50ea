/* POSIX's system calls and constants. */
#ifndef _UNISTD_H
#define _UNISTD_H

#include <sys/types.h>

#define _POSIX_VERSION 199009L
#define _POSIX_JOB_CONTROL 1
#define _POSIX_SAVED_IDS 1
#define _POSIX_VDISABLE 0

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2

#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4

#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

#define F_ULOCK 0
#define F_LOCK 1
#define F_TLOCK 2
#define F_TEST 3

#define _SC_ARG_MAX 1
#define _SC_CHILD_MAX 2
#define _SC_CLK_TCK 3
#define _SC_NGROUPS_MAX 4
#define _SC_OPEN_MAX 5
#define _SC_JOB_CONTROL 6
#define _SC_SAVED_IDS 7
#define _SC_VERSION 8
#define _SC_BCS_VERSION 9
#define _SC_BCS_VENDOR_STAMP 10
#define _SC_PHYSMEM 27
#define _SC_AVAILMEM 28
#define _SC_MEMCTL_UNIT 30
#define _SC_PAGESIZE _SC_MEMCTL_UNIT
#define _SC_PAGE_SIZE _SC_MEMCTL_UNIT
#define _SC_STREAM_MAX _SC_OPEN_MAX

#define _PC_LINK_MAX 1
#define _PC_MAX_CANON 2
#define _PC_MAX_INPUT 3
#define _PC_NAME_MAX 4
#define _PC_PATH_MAX 5
#define _PC_PIPE_BUF 6
#define _PC_CHOWN_RESTRICTED 7
#define _PC_NO_TRUNC 8
#define _PC_VDISABLE 9

ssize_t read(int, void *, size_t);
ssize_t write(int, const void *, size_t);
off_t lseek(int, off_t, int);
int close(int);
int dup(int);
int dup2(int, int);
int pipe(int[2]);
int fsync(int);
void sync(void);
int ftruncate(int, off_t);
int truncate(const char *, off_t);
int lockf(int, int, off_t);
int ioctl(int, int, ...);

int access(const char *, int);
int chdir(const char *);
int chroot(const char *);
int chown(const char *, uid_t, gid_t);
int fchown(int, uid_t, gid_t);
int lchown(const char *, uid_t, gid_t);
int link(const char *, const char *);
int symlink(const char *, const char *);
ssize_t readlink(const char *, char *, size_t);
int unlink(const char *);
int rmdir(const char *);
char *getcwd(char *, size_t);
char *getwd(char *);
long pathconf(const char *, int);
long fpathconf(int, int);

pid_t fork(void);
pid_t vfork(void);
int execl(const char *, const char *, ...);
int execle(const char *, const char *, ...);
int execlp(const char *, const char *, ...);
int execv(const char *, char *const *);
int execve(const char *, char *const *, char *const *);
int execvp(const char *, char *const *);
void _exit(int) __NORETURN;
int nice(int);
int brk(void *);
void *sbrk(int);

pid_t getpid(void);
pid_t getppid(void);
pid_t getpgrp(void);
int setpgid(pid_t, pid_t);
pid_t setpgrp(void);
pid_t setsid(void);
uid_t getuid(void);
uid_t geteuid(void);
gid_t getgid(void);
gid_t getegid(void);
int setuid(uid_t);
int setgid(gid_t);
int getgroups(int, gid_t *);
char *getlogin(void);

unsigned alarm(unsigned);
int pause(void);
unsigned sleep(unsigned);
int usleep(useconds_t);

int isatty(int);
char *ttyname(int);
pid_t tcgetpgrp(int);
int tcsetpgrp(int, pid_t);

long sysconf(int);
int getpagesize(void);
int getdtablesize(void);
int gethostname(char *, size_t);
void swab(const void *, void *, ssize_t);

extern char **environ;
extern char *optarg;
extern int optind, opterr, optopt;

int getopt(int, char *const *, const char *);

off_t tell(int);
int profil(unsigned short *, size_t, size_t, unsigned);
char *getpass(const char *);
char *gettxt(const char *, const char *);

#ifdef __DGUX__
int fchdir(int);
pid_t getpgid(pid_t);
pid_t getsid(pid_t);
int setgroups(int, const gid_t *);
int getdomainname(char *, size_t);
int acct(const char *);
int stime(const time_t *);
#endif

#endif
