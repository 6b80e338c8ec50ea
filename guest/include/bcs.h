/* The calls and constants that all three systems have. Link with lib/bcs.s. See docs/guides/three-systems.md. */
#ifndef BCS_H
#define BCS_H

#define EPERM 1
#define ENOENT 2
#define EIO 5
#define ENXIO 6
#define EBADF 9
#define ECHILD 10
#define EAGAIN 11
#define ENOMEM 12
#define EACCES 13
#define EFAULT 14
#define EBUSY 16
#define EEXIST 17
#define ENODEV 19
#define EINVAL 22
#define ETXTBSY 26
#define EROFS 30
#define ENAMETOOLONG 78
#define ENOSYS 89

#define SIGKILL 9
#define SIGBUS 10
#define SIGSEGV 11

#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_CREAT 0x100
#define O_TRUNC 0x200
#define O_EXCL 0x400

#define MCT_TEXT 1
#define MCT_DATA 2
#define MCT_RONLY 3
#define MCT_RWX 4

#define UNLOCK 0
#define PROCLOCK 1
#define TXTLOCK 2
#define DATLOCK 4

#define IPC_PRIVATE 0
#define IPC_CREAT 0x200
#define IPC_EXCL 0x400
#define IPC_RMID 0
#define IPC_SET 1
#define IPC_STAT 2
#define SHM_LOCK 3
#define SHM_UNLOCK 4
#define SHM_RDONLY 0x1000
#define SHM_RND 0x2000
#define SHMLBA 0x400000

#define PAGE 4096
#define PAGE_RESIDENT 1
#define PAGE_REFERENCED 2
#define PAGE_MODIFIED 4

/* The locks and wires on the frame, from a result of page_state. */
#define PAGE_HOLDS(state) ((state) >> 8)

/* A call that fails sets errno and returns -1. Those that take a structure have no prototype, so any pointer will do. */
extern int errno;

void _exit(int status);
int fork(void);
int execve(const char *path, char *const *argv, char *const *envp);
int waitpid(int pid, int *status, int options);
int getpid(void);
int kill(int pid, int signal);
int setuid(int uid);

int open(const char *path, int flags, ...);
int close(int fd);
int read(int fd, void *buffer, unsigned count);
int write(int fd, const void *buffer, unsigned count);
long lseek(int fd, long offset, int whence);
int ioctl(int fd, int command, ...);
int pipe(int fds[2]);
int fstat(/* int fd, struct stat *status */);
int utime(/* const char *path, const struct utimbuf *times */);
int unlink(const char *path);
int poll(/* struct pollfd *fds, unsigned count, int milliseconds */);

int brk(void *end);
int memctl(void *address, unsigned length, int state);
int plock(int operation);
int shmget(int key, unsigned size, int flags);
void *shmat(int id, void *address, int flags);
int shmdt(void *address);
int shmctl(/* int id, int command, struct shmid_ds *status */);

/* Not in any real system. */
int page_state(const volatile void *address);

#endif
