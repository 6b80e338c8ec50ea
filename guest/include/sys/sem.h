/* System V's semaphores. */
#ifndef _SYS_SEM_H
#define _SYS_SEM_H

#include <sys/ipc.h>

#define GETNCNT 3
#define GETPID 4
#define GETVAL 5
#define GETALL 6
#define GETZCNT 7
#define SETVAL 8
#define SETALL 9

#define SEM_UNDO 0x1000

struct semid_ds {
	struct ipc_perm sem_perm;
	void *__base;
	unsigned long sem_nsems;
	time_t sem_otime, __ousec, sem_ctime, __cusec;
};

struct sembuf {
	unsigned short sem_num;
	short sem_op, sem_flg;
};

int semget(key_t, int, int);
int semop(int, struct sembuf *, size_t);
int semctl(int, int, int, ...);

#endif
