; System V's queues, semaphores and segments.

	.include "program.inc"

	new_pipe gate
	child	owner
	must	setgid,20
	must	setuid,10
	must	msgsys,MSGGET,11,IPC_CREAT+0640
	must	semsys,SEMGET,22,3,IPC_CREAT+0640
	must	shmsys,SHMGET,33,3*PAGE,IPC_CREAT+0640
	put	arg,0x00000005,SEM_UNDO<<16|2,0x00030000
	must	semsys,SEMOP,1,arg,2
	must	shmsys,SHMAT,1
	or	r14,r0,r2
	put	r14,111
	must	close,gate_w
	must	read,gate_r,buf,1
	dump	"the child's segment:",r14,2
	endchild
	settle	2000

	.irp	kind, 3,1,2,1
	put	buf,\kind,100+\kind
	must	msgsys,MSGSND,1,buf,4
	.endr
	must	msgsys,MSGRCV,1,buf,4,1
	put	arg,12,21,0,0,0604
	must	msgsys,MSGCTL,1,IPC_SET,arg
	must	shmsys,SHMAT,1
	must	shmsys,SHMDT,r2
	must	shmsys,SHMAT,1
	or	r14,r0,r2
	must	shmsys,SHMAT,1,0,SHM_RDONLY
	or	r15,r0,r2
	must	shmsys,SHMCTL,1,SHM_LOCK
; The second segment is removed while it is attached, and the third is not attached.
	must	shmsys,SHMGET,IPC_PRIVATE,PAGE,0600
	must	shmsys,SHMAT,2
	or	r16,r0,r2
	put	r16,222
	must	shmsys,SHMCTL,2,IPC_RMID
	must	shmsys,SHMGET,IPC_PRIVATE,PAGE,0600
	must	shmsys,SHMAT,3
	put	r2,333
	must	shmsys,SHMDT,r2
	settle	2000
	checkpoint

	show	msgsys,MSGGET,11
	show	semsys,SEMGET,22
	show	shmsys,SHMGET,33
	fetch	20,msgsys,MSGCTL,1,IPC_STAT,buf
	fetch	13,semsys,SEMCTL,1,0,IPC_STAT,buf
	fetch	17,shmsys,SHMCTL,1,IPC_STAT,buf
	.rept	3
	fetch	2,msgsys,MSGRCV,1,buf,4
	.endr
	show	semsys,SEMCTL,1,0,4		; GETPID
	fetch	2,semsys,SEMCTL,1,0,6,buf	; GETALL
	put	r14,111,444
	dump	"read-only:",r15,2
	show	mprotect,r15,PAGE,3
	show	page_state,r14
	dump	"removed:",r16
	must	shmsys,SHMAT,3
	dump	"detached:",r2
	must	close,gate_w
	reap	owner
	fetch	2,semsys,SEMCTL,1,0,6,buf	; after the undo
	show	shmsys,SHMDT,r16
	show	msgsys,MSGGET,IPC_PRIVATE,0600
	show	semsys,SEMGET,IPC_PRIVATE,1,0600
	show	shmsys,SHMGET,IPC_PRIVATE,PAGE,0600
	try	exit,0
