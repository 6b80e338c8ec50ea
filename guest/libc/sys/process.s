; The calls on processes and their identities.

	.include "../syscall.inc"

	syscall	execve, 450, 8
	syscall	fork, 450, 11
	syscall	vfork, 450, 11
	syscall	getgid, 450, 15
	syscall	getgroups, 450, 16
	syscall	getpgrp, 450, 19
	syscall	getpid, 450, 20
	syscall	getpsr, 450, 21
	syscall	getuid, 450, 22
	syscall	nice, 450, 31
	syscall	profil, 450, 37
	syscall	ptrace, 450, 38
	syscall	setgid, 450, 44
	syscall	setpgid, 450, 46
	syscall	setpsr, 450, 47
	syscall	setsid, 450, 48
	syscall	setuid, 450, 49
	syscall	sysconf, 450, 58
	syscall	ulimit, 450, 61
	syscall	uname, 450, 63

	.macro	second_result name, number
	public	\name
	trap	450, \number
	jmp.n	r1
	or	r2,r0,r3
	.endm

	second_result getegid, 15
	second_result getppid, 20
	second_result geteuid, 22

; The status comes back in r3, and is stored only if a child was found.
	public	wait
	or	r3,r0,r2
	subu	r2,r0,1
	or	r4,r0,0
	public	waitpid
	or	r5,r0,r3
	trap	450, 67
	bcnd	eq0,r5,1f
	bcnd	eq0,r2,1f
	st	r3,r5,0
1:	jmp	r1
