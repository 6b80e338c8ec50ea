; Gives each part of the window something to show: a picture, locked pages, and loads
; and stores all over more pages than there are frames.

	.include "program.inc"
	.include "julia.inc"

PAGES = 256
LOCKED_PAGES = 12
TOUCHES = 60000

	.globl	_start
_start:	bsr	draw_picture
	li	r2,pages
	li	r3,LOCKED_PAGES*PAGE
	or	r4,r0,2			; memcntl(address, bytes, MC_LOCK, 0, 0, 0)
	or	r5,r0,0
	or	r6,r0,0
	or	r7,r0,0
	system	DGUX, MEMCNTL
	or	r3,r0,LOCKED_PAGES
	or	r4,r0,PAGES
	say	"Drew a Julia set and locked % pages. Now touching % pages at random.\n"

	li	r14,pages
	li	r15,1664525		; a linear congruential generator, whose state is r16
	li	r16,88100
	or	r17,r0,0
touch:	mul	r16,r16,r15
	addu	r16,r16,1
	extu	r2,r16,0<14>		; a word of the pages
	extu	r3,r16,2<12>
	bcnd	ne0,r3,read
write:	st	r16,r14[r2]
read:	ld	r4,r14[r2]
	addu	r17,r17,1
	cmp	r3,r17,TOUCHES
	bb1	lo,r3,touch

	or	r3,r0,r17
	say	"Touched them % times.\n"
	or	r2,r0,0
	system	BCS, EXIT

	.bss
	.balign	PAGE
pages:	.space	PAGES*PAGE
