; The calls on descriptors.

	.include "../syscall.inc"

	syscall	close, 450, 7
	syscall	fcntl, 450, 10
	syscall	lseek, 450, 26
	syscall	open, 450, 32
	syscall	read, 450, 40
	syscall	write, 450, 68

	function __sys_ioctl
	trap	450, 23
	jmp	r1

	syscall	getmsg, 450, 18
	syscall	putmsg, 450, 39
