| A guest for two processors. Each part leaves a result in a word of RAM.

	.set	LOCK, 0x1000
	.set	LOCKED_SUM, 0x1004	| both add to it ROUNDS times, under the lock
	.set	RACY_SUM, 0x1008	| the same with no lock
	.set	INTERRUPTS, 0x100c	| that processor 1 has taken
	.set	BEFORE_FLUSH, 0x1010	| what it reads at WINDOW once that has moved
	.set	AFTER_FLUSH, 0x1014
	.set	PATCHED, 0x1018		| what its loop loads once processor 0 has patched it
	.set	STAGE, 0x1020		| a word for each processor
	.set	ROUNDS, 3000

	.set	SEGMENTS, 0x2000
	.set	PAGES, 0x3000
	.set	WINDOW, 0x4000
	.set	NEW_FRAME, 0x5000

| meet waits until the other processor has come as far. r14 is this one's number.
	.macro	meet stage
	or	r2,r0,\stage
	or	r3,r0,STAGE
	st	r2,r3[r14]
	xor	r4,r14,1
1:	ld	r2,r3[r4]
	cmp	r2,r2,\stage
	bb1	lt,r2,1b
	.endm

	.macro	address register, value
	or.u	\register,r0,hi16(\value)
	or	\register,\register,lo16(\value)
	.endm

	.globl	_start
_start:	or	r2,r0,1
	address	r3,second
	or	r9,r0,0x100
	tb0	0,r0,496
	or	r14,r0,0
	bsr	count
	meet	1

| An interprocessor interrupt, three times.
	or.u	r20,r0,0xfff8
	.irp	n,1,2,3
	or	r2,r0,2
	st	r2,r20,0x4080
1:	ld	r2,r0,INTERRUPTS
	cmp	r2,r2,\n
	bb1	ne,r2,1b
	.endr

| A shootdown. Processor 1 has loaded its PATC by stage 3.
	or	r2,r0,PAGES+1
	st	r2,r0,SEGMENTS
	or	r2,r0,0x1041
	st	r2,r0,PAGES+4
	or	r2,r0,WINDOW+0x41
	st	r2,r0,PAGES+16
	or	r2,r0,111
	st	r2,r0,WINDOW
	or	r2,r0,222
	st	r2,r0,NEW_FRAME
	meet	2
	meet	3
	or	r2,r0,NEW_FRAME+0x41
	st	r2,r0,PAGES+16
	meet	4
	meet	5
	or.u	r21,r0,0xfff0
	or	r2,r0,WINDOW
	st	r2,r21,0x200c
	or	r2,r0,0x35
	st	r2,r21,0x2004
	meet	6

| A store to code that processor 1 is running.
	meet	7
	or	r2,r0,30000
1:	subu	r2,r2,1
	bcnd	ne0,r2,1b
	address	r3,patch
	or	r2,r0,333
	st.h	r2,r3,2
	meet	8
	or	r9,r0,0x63
	tb0	0,r0,496

second:	or	r14,r0,1
	bsr	count
	address	r2,vectors
	stcr	r2,cr7
	or.u	r20,r0,0xfff8
	or	r2,r0,2
	st	r2,r20,0x4008
	ldcr	r2,cr1
	clr	r2,r2,1<1>
	stcr	r2,cr1
	meet	1

	meet	2
	or.u	r21,r0,0xfff0
	or	r2,r0,SEGMENTS+1
	st	r2,r21,0x2200
	ld	r2,r0,WINDOW
	meet	3
	meet	4
	ld	r2,r0,WINDOW
	st	r2,r0,BEFORE_FLUSH
	meet	5
	meet	6
	ld	r2,r0,WINDOW
	st	r2,r0,AFTER_FLUSH

	meet	7
patch:	or	r2,r0,0
	addu	r5,r5,1			| so that it is not idle, and gets translated
	bcnd	eq0,r2,patch
	st	r2,r0,PATCHED
	meet	8
1:	br	1b

count:	or	r15,r0,ROUNDS
	or	r16,r0,LOCK
acquire:
	or	r2,r0,1
	xmem	r2,r16,r0
	bcnd	ne0,r2,acquire
	ld	r2,r0,LOCKED_SUM
	addu	r2,r2,1
	st	r2,r0,LOCKED_SUM
	st	r0,r0,LOCK
	ld	r2,r0,RACY_SUM
	addu	r2,r2,1
	st	r2,r0,RACY_SUM
	subu	r15,r15,1
	bcnd	ne0,r15,acquire
	jmp	r1

	.balign	4096
vectors: .long	0,0
	or	r25,r0,2
	st	r25,r20,0x4084
	ld	r25,r0,INTERRUPTS
	addu	r25,r25,1
	st	r25,r0,INTERRUPTS
	rte
