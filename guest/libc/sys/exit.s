	.include "../syscall.inc"

	function _Exit
	function _exit
	or	r9,r0,9
	tb0	0,r0,450
