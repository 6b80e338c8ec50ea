; The least of programs. A system call is a trap, with its number in r9 and its
; arguments from r2 up.

	.text
	.globl	_start
_start:	or	r2,r0,1			; standard output
	or.u	r3,r0,hi16(text)
	or	r3,r3,lo16(text)
	or	r4,r0,text_end-text
	or	r9,r0,68		; write
	tb0	0,r0,450
	br	exit			; a call that fails comes back here, with its errno in r2
	or	r2,r0,0			; and one that succeeds, here
exit:	or	r9,r0,9
	tb0	0,r0,450

	.data
text:	.ascii	"Hello from an MC88100, by way of two MC88200s.\n"
text_end:
