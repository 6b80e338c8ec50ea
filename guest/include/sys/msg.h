/* System V's message queues. */
#ifndef _SYS_MSG_H
#define _SYS_MSG_H

#include <sys/ipc.h>

#define MSG_NOERROR 0x1000

struct msqid_ds {
	struct ipc_perm msg_perm;
	void *__first, *__last;
	unsigned long msg_cbytes, msg_qnum, msg_qbytes;
	pid_t msg_lspid, msg_lrpid;
	time_t msg_stime, __susec, msg_rtime, __rusec, msg_ctime, __cusec;
};

int msgget(key_t, int);
int msgsnd(int, const void *, size_t, int);
ssize_t msgrcv(int, void *, size_t, long, int);
int msgctl(int, int, struct msqid_ds *);

#endif
