/* Waiting for a child process. */
#ifndef _SYS_WAIT_H
#define _SYS_WAIT_H

#include <sys/types.h>

#define WUNTRACED 0x04
#define WNOHANG 0x40

#define WIFEXITED(status) (((status) & 0xff) == 0)
#define WIFSTOPPED(status) (((status) & 0xff) == 0x7f)
#define WIFSIGNALED(status) (((((status) & 0x7f) + 1) & 0x7e) != 0)
#define WEXITSTATUS(status) ((status) >> 8 & 0xff)
#define WSTOPSIG(status) ((status) >> 8 & 0xff)
#define WTERMSIG(status) ((status) & 0x7f)
#define WCOREDUMP(status) ((status) & 0x80)

pid_t wait(int *);
pid_t waitpid(pid_t, int *, int);

#if defined __DGUX__ && defined __EXTENDED
#include <signal.h>

#define WEXITED 0x01
#define WSTOPPED WUNTRACED
#define WNOWAIT 0x80

typedef enum { P_PID, P_PPID, P_PGID, P_SID, P_CID, P_UID, P_GID, P_ALL } idtype_t;

int waitid(idtype_t, id_t, siginfo_t *, int);
#endif

#endif
