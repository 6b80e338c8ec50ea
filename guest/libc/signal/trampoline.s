; The BCS's kernel pushes a frame and jumps here, with the program's registers
; as they were. This saves those that a C function may change, calls the
; handler, and has trap 448 restore the rest from the frame.

	.macro	each_register operation
	.irp	n, 1,2,3,4,5,6,7,8,9,10,11,12,13
	\operation r\n,r31,32+4*\n
	.endr
	.endm

	.text
	.globl	__signal_trampoline
	.type	__signal_trampoline,@function
__signal_trampoline:
	subu	r31,r31,96
	each_register st
	bsr.n	__run_handler
	addu	r2,r31,96
	each_register ld
	addu	r31,r31,96
	tb0	0,r0,448
