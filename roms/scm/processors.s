| The second processor. It waits in the firmware until a call gives it an address.

| The low two bits of the mailbox are its state.
	.set	MAILBOX_CALLED, 0	| the first processor waits for an answer after a reset
	.set	MAILBOX_IDLE, 1
	.set	MAILBOX_START, 2	| the other bits are the address
	.set	MAILBOX_RUNNING, 3

| In WHOAMI, bit 0 is set for the first processor, and bit 7 if there is no other.
	.set	IS_FIRST, 0
	.set	IS_ALONE, 7

| park_second returns on the first processor, and parks the second.
park_second:
	or.u	%r13,%r0,IO
	ld	%r2,%r13,WHOAMI
	bb0	IS_FIRST,%r2,park
	jmp	%r1

park:	or.u	%r2,%r0,PSR_HIGH
	or	%r2,%r2,PSR_LOW
	stcr	%r2,%cr1
	or.u	%r28,%r0,SRAM
answer:	or	%r2,%r0,MAILBOX_IDLE
	st	%r2,%r28,MAILBOX
parked:	ld	%r25,%r28,MAILBOX
	bb1	0,%r25,parked
	bb0	1,%r25,answer
	or	%r2,%r0,MAILBOX_RUNNING
	st	%r2,%r28,MAILBOX
	ld	%r31,%r28,WORK
	addu	%r31,%r31,WORK_STACK
	jsr	%r25			| which ignores the low two bits
	br	park

| await_second waits until any second processor is parked, because the mailbox may
| still hold its state from before the reset.
await_second:
	or.u	%r13,%r0,IO
	ld	%r2,%r13,WHOAMI
	bb1	IS_ALONE,%r2,answered
	or.u	%r28,%r0,SRAM
	st	%r0,%r28,MAILBOX
unanswered:
	ld	%r2,%r28,MAILBOX
	bcnd	eq0,%r2,unanswered
answered:
	jmp	%r1

put_processors:
	or.u	%r13,%r0,IO
	ld	%r3,%r13,WHOAMI
	or.u	%r2,%r0,%hi16(one_processor)
	or	%r2,%r2,%lo16(one_processor)
	bb1	IS_ALONE,%r3,put_string
	addu	%r2,%r2,two_processors-one_processor
	br	put_string
one_processor:
	.asciz	"1 processor"
two_processors:
	.asciz	"2 processors"
	.balign	4

| start_cpu is the call that starts processor r2 at address r3.
start_cpu:
	or	%r10,%r0,%r2
	or.u	%r13,%r0,IO
	ld	%r11,%r13,WHOAMI
	or	%r2,%r0,2		| the machine has only one
	bb1	IS_ALONE,%r11,return
	or	%r2,%r0,1		| there is no such processor
	cmp	%r11,%r10,1
	bb1	hi,%r11,return
	or	%r2,%r0,3		| it is not idle
	bb1	lo,%r11,return
	or.u	%r13,%r0,SRAM
	ld	%r11,%r13,MAILBOX
	cmp	%r11,%r11,MAILBOX_IDLE
	bb1	ne,%r11,return
	clr	%r3,%r3,2<0>
	or	%r3,%r3,MAILBOX_START
	st	%r3,%r13,MAILBOX
	or	%r2,%r0,0
	rte
