/* System V's shared memory. */
#ifndef _SYS_SHM_H
#define _SYS_SHM_H

#include <sys/ipc.h>

#define SHM_LOCK 3
#define SHM_UNLOCK 4
#define SHM_RDONLY 0x1000
#define SHM_RND 0x2000
#define SHMLBA 0x400000

struct shmid_ds {
	struct ipc_perm shm_perm;
	size_t shm_segsz;
	pid_t shm_lpid, shm_cpid;
	unsigned long shm_nattch;
	time_t shm_atime, __ausec, shm_dtime, __dusec, shm_ctime, __cusec;
};

int shmget(key_t, size_t, int);
void *shmat(int, void *, int);
int shmdt(void *);
int shmctl(int, int, struct shmid_ds *);

#endif
