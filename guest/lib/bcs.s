; A program's start, and the calls that all three systems have.

	.include "bcs.inc"

	.comm	errno,4,4

	.text
; The kernel leaves argc, argv and envp where main expects them.
	.globl	_start
_start:	clr	r31,r31,4<0>
	subu	r31,r31,32
	bsr	main
	syscall	_exit, 450, 9

	.globl	syscall_failed
syscall_failed:
	or.u	r13,r0,hi16(errno)
	st	r2,r13,lo16(errno)
	jmp.n	r1
	subu	r2,r0,1

	syscall	fork, 450, 11
	syscall	execve, 450, 8
	syscall	getpid, 450, 20
	syscall	kill, 450, 24
	syscall	setuid, 450, 49

	syscall	open, 450, 32
	syscall	close, 450, 7
	syscall	read, 450, 40
	syscall	write, 450, 68
	syscall	lseek, 450, 26
	syscall	ioctl, 450, 23
	syscall	fstat, 450, 13
	syscall	utime, 450, 66
	syscall	unlink, 450, 64
	syscall	poll, 450, 36

	syscall	brk, 450, 2
	syscall	memctl, 450, 27
	syscall	plock, 450, 35
	syscall	page_state, 128, 999

; The status comes back in r3. A trap keeps the other registers.
	.globl	waitpid
waitpid:
	or	r5,r0,r3
	or	r9,r0,67
	tb0	0,r0,450
	br	syscall_failed
	bcnd	eq0,r5,1f
	st	r3,r5,0
1:	jmp	r1

	.globl	pipe
pipe:	or	r5,r0,r2
	or	r9,r0,34
	tb0	0,r0,450
	br	syscall_failed
	st	r2,r5,0
	st	r3,r5,4
	jmp.n	r1
	or	r2,r0,0

; These four are one call, whose first argument says which.
	.macro	shmcall name, which
	.globl	\name
\name:	or	r5,r0,r4
	or	r4,r0,r3
	or	r3,r0,r2
	br.n	shmsys
	or	r2,r0,\which
	.endm

	shmcall	shmat, 0
	shmcall	shmctl, 1
	shmcall	shmdt, 2
	shmcall	shmget, 3
	syscall	shmsys, 450, 50
