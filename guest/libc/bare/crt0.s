; The entry on the testm88k machine: supervisor mode, with the floating-point unit on and interrupts off.
; The machine starts with r31 near the top of its memory, however much that is.

	.text
	.globl	_start
	.type	_start,@function
_start:	or.u	r2,r0,0x8000
	or	r2,r2,0x03f2
	stcr	r2,psr
	subu	r31,r31,48
	st	r0,r31,32		; an empty argv and envp
	or	r2,r0,0
	addu	r3,r31,32
	or	r4,r0,r3
	or	r30,r0,0
	bsr	__start_main
