| The vectors, and what happens from reset to the prompt.

	.include "board.s"

	.text
	.globl	_start
_start:	br	reset
	br	reset
	.rept	495
	stcr	%r1,%cr17
	bsr	stray			| the return address shows which vector
	.endr
	br	call			| 496
	br	call
	.rept	15
	stcr	%r1,%cr17
	bsr	stray
	.endr

reset:	or.u	%r2,%r0,%hi16(_start)
	stcr	%r2,%cr7
	.if	MODEL == 0x4600
	bsr	park_second
	bsr	await_second
	.endif
	bsr	take_over
	or.u	%r13,%r0,IO
	or	%r2,%r0,0x2000		| SYSFAIL released, power-up noted
	st	%r2,%r13,UCSR

| Memory ends where a load first gives a bus error. Nothing is written, so a
| kernel that is there already survives.
	or.u	%r2,%r0,%hi16(sized)
	or	%r2,%r2,%lo16(sized)
	st	%r2,%r28,RECOVER
	or	%r14,%r0,0
	or.u	%r15,%r0,0x10		| by megabytes,
size:	ld	%r2,%r14,%r15
	addu	%r14,%r14,%r15
	br	size
sized:	extu	%r15,%r15,0<8>		| and then by pages
	bb1	12,%r15,size
	addu	%r14,%r14,0x1000
	st	%r0,%r28,RECOVER
	or.u	%r2,%r0,WORK_SIZE_HIGH
	subu	%r2,%r14,%r2
	st	%r2,%r28,WORK

	bsr	say
	.ascii	"aviion System Control Monitor 1.0\n"
	.if	MODEL == 0x4600
	.asciz	"AViiON 4600, "
	.balign	4
	bsr	put_processors
	bsr	say
	.asciz	", "
	.else
	.asciz	"AViiON 4300, 25 MHz, "
	.endif
	.balign	4
	extu	%r2,%r14,0<10>
	bsr	put_decimal
	bsr	say
	.asciz	"K of memory\n"
	.balign	4

	ld	%r2,%r28,PENDING
	st	%r0,%r28,PENDING
	or	%r27,%r28,LINE
	bcnd	ne0,%r2,boot
	or.u	%r13,%r0,SETUP
	st	%r0,%r13,SETUP_FAILURE
	ld	%r2,%r13,SETUP_AUTOBOOT
	st.b	%r0,%r27,0
	bcnd	ne0,%r2,boot
	br	prompt

| take_over sets the PSR, r28 (our variables, from here on) and the console:
| 9600 baud, eight bits, no parity.
take_over:
	or.u	%r2,%r0,PSR_HIGH
	or	%r2,%r2,PSR_LOW
	stcr	%r2,%cr1
	or.u	%r28,%r0,SRAM
	or.u	%r13,%r0,IO
	or	%r2,%r0,0x10		| point at MR1
	st	%r2,%r13,DUART_CR
	or	%r2,%r0,0x13
	st	%r2,%r13,DUART_MR
	or	%r2,%r0,0x07
	st	%r2,%r13,DUART_MR
	or	%r2,%r0,0xbb
	st	%r2,%r13,DUART_CSR
	or	%r2,%r0,0x05		| receiver and transmitter on
	st	%r2,%r13,DUART_CR
	jmp	%r1

| stray takes every exception but a call. The guest's r1 is in cr17.
stray:	stcr	%r1,%cr18
	or.u	%r1,%r0,SRAM
	ld	%r1,%r1,RECOVER
	bcnd	eq0,%r1,report
	or.u	%r2,%r0,PSR_HIGH	| one of our own, and expected
	or	%r2,%r2,PSR_LOW
	stcr	%r2,%cr1
	jmp	%r1

report:	or.u	%r1,%r0,SRAM
	.irp	n,2,4,6,8,10,12,14,16,18,20,22,24,26,28,30
	st.d	%r\n,%r1,SAVED+4*\n
	.endr
	ldcr	%r2,%cr17
	st	%r2,%r1,SAVED+4
	ldcr	%r2,%cr2
	ldcr	%r3,%cr4
	ldcr	%r4,%cr5
	ldcr	%r5,%cr6
	st.d	%r2,%r1,SAVED_CONTROL
	st.d	%r4,%r1,SAVED_CONTROL+8
	clr	%r15,%r3,2<0>
	ldcr	%r14,%cr18
	subu	%r14,%r14,8
	extu	%r14,%r14,9<3>		| the vector
	or.u	%r2,%r0,%hi16(_start)
	stcr	%r2,%cr7
	bsr	take_over
	bsr	say
	.asciz	"\nException "
	.balign	4
	or	%r2,%r0,%r14
	bsr	put_decimal
	bsr	say
	.asciz	" ("
	.balign	4
	or.u	%r3,%r0,%hi16(names)
	or	%r3,%r3,%lo16(names)
find:	ld.bu	%r2,%r3,0		| a vector, and then its name
	addu	%r3,%r3,1
	bcnd	eq0,%r2,found
	cmp	%r2,%r2,%r14
	bb1	eq,%r2,found
pass:	ld.bu	%r2,%r3,0
	addu	%r3,%r3,1
	bcnd	ne0,%r2,pass
	br	find
found:	or	%r2,%r0,%r3
	bsr	put_string
	bsr	say
	.asciz	") at "
	.balign	4
	or	%r2,%r0,%r15
	bsr	put_hex
	bsr	put_newline
	or	%r2,%r0,FAILURE_EXCEPTION

| report_failure tells the emulator why we go to the prompt.
report_failure:
	or.u	%r13,%r0,SETUP
	st	%r2,%r13,SETUP_FAILURE
	.if	MODEL == 0x4600
	bsr	park_second
	.endif
	br	prompt

names:	.byte	1
	.asciz	"interrupt"
	.byte	2
	.asciz	"instruction access"
	.byte	3
	.asciz	"data access"
	.byte	4
	.asciz	"misaligned access"
	.byte	5
	.asciz	"unimplemented opcode"
	.byte	6
	.asciz	"privilege violation"
	.byte	7
	.asciz	"bounds check"
	.byte	8
	.asciz	"illegal integer divide"
	.byte	9
	.asciz	"integer overflow"
	.byte	10
	.asciz	"error"
	.byte	114
	.asciz	"precise floating-point"
	.byte	115
	.asciz	"imprecise floating-point"
	.byte	0
	.asciz	"trap"
	.balign	4

	.include "console.s"
	.include "calls.s"
	.include "monitor.s"
	.include "boot.s"
