; The calls on clocks and timers.

	.include "../syscall.inc"

	syscall	getitimer, 450, 17
	syscall	setitimer, 450, 45
	syscall	times, 450, 60

	function __sys_time
	or	r5,r0,r2
	trap	450, 59
	st	r2,r5,0
	jmp.n	r1
	st	r3,r5,4
