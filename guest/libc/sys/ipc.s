; System V's messages, semaphores and shared memory. Each kind is one call, whose first argument chooses the operation.

	.include "../syscall.inc"

	.macro	operation name, number, which
	public	\name
	or	r9,r0,\number
	br.n	shift_and_trap
	or	r8,r0,\which
	.endm

	operation msgget, 30, 0
	operation msgctl, 30, 1
	operation msgrcv, 30, 2
	operation msgsnd, 30, 3
	operation semctl, 43, 0
	operation semget, 43, 1
	operation semop, 43, 2
	operation shmat, 50, 0
	operation shmctl, 50, 1
	operation shmdt, 50, 2
	operation shmget, 50, 3

shift_and_trap:
	or	r7,r0,r6
	or	r6,r0,r5
	or	r5,r0,r4
	or	r4,r0,r3
	or	r3,r0,r2
	or	r2,r0,r8
	tb0	0,r0,450
	br	__fail
	jmp	r1
