; The calls on signals.

	.include "../syscall.inc"

	syscall	kill, 450, 24
	syscall	sigfillset, 450, 52
	syscall	sigpending, 450, 53
	syscall	sigprocmask, 450, 54
	syscall	sigsuspend, 450, 55

	function __sys_sigaction
	trap	450, 51
	jmp	r1
