; The memory calls that every system has.

	.include "../syscall.inc"

	syscall	memctl, 450, 27
	syscall	plock, 450, 35
	syscall	page_state, 128, 999

	function __sys_brk
	trap	450, 2
	jmp	r1
