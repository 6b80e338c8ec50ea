; The calls on contexts. A saved context goes on as if its call had just returned 0.

	.include "../syscall.inc"

	syscall	getcontext, 128, 214

	function __end_context
	or	r2,r0,r14
	syscall	setcontext, 128, 215

; r4 is 0 only when the saved context goes on.
	public	swapcontext
	or	r4,r0,r2
	trap	128, 214
	bcnd	eq0,r4,1f
	st	r0,r4,32+4*4			; r4 in the saved context
	or	r2,r0,r3
	trap	128, 215
1:	jmp	r1
