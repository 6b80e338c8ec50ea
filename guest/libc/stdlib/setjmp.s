; A jmp_buf holds r1, r30 and r31, and then r14 to r25. A sigjmp_buf goes on
; with a word that says whether the signal mask was saved, and then the mask.

	.include "../syscall.inc"

MASK_SAVED = 60
MASK = 64
SIG_SETMASK = 2

	.macro	each_register operation
	\operation r1,r2,0
	\operation r30,r2,4
	\operation r31,r2,8
	.irp	n, 14,15,16,17,18,19,20,21,22,23,24,25
	\operation r\n,r2,12+4*(\n-14)
	.endr
	.endm

; Calls sigprocmask with r3 and r4. The jmp_buf stays in r2.
	.macro	sigprocmask
	or	r5,r0,r2
	or	r2,r0,SIG_SETMASK
	or	r9,r0,54
	tb0	0,r0,450
	nop
	or	r2,r0,r5
	.endm

	function sigsetjmp
	st	r3,r2,MASK_SAVED
	bcnd	eq0,r3,1f
	or	r3,r0,0
	addu	r4,r2,MASK
	sigprocmask
	public	setjmp
1:	each_register st
	jmp.n	r1
	or	r2,r0,0

	function siglongjmp
	ld	r4,r2,MASK_SAVED
	bcnd	eq0,r4,1f
	or	r6,r0,r3
	addu	r3,r2,MASK
	or	r4,r0,0
	sigprocmask
	or	r3,r0,r6
	public	longjmp
1:	each_register ld
	bcnd.n	ne0,r3,2f
	or	r2,r0,r3
	or	r2,r0,1
2:	jmp	r1
