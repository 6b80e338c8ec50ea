; Shows the pager at work on 32 pages. Each row is the state of those pages, from
; the page_state call, after the step that is named beside it.

	.include "program.inc"

PAGES = 32
READ_PAGES = 0				; the first of each group of 8
WRITTEN_PAGES = 8
LOCKED_PAGES = 16			; which are written too
IDLE_PAGES = 24

	.globl	_start
_start:	say	"  . not resident   c clean   M modified   L locked\n\n"
	bsr	show
	say	"at the start\n"

	li	r14,pages+READ_PAGES*PAGE
	li	r15,pages+WRITTEN_PAGES*PAGE
	or	r2,r0,r14
1:	ld	r3,r2,0
	addu	r2,r2,PAGE
	cmp	r3,r2,r15
	bb1	lo,r3,1b
	bsr	show
	say	"read 8: zero-filled\n"

	li	r16,pages+IDLE_PAGES*PAGE
	or	r2,r0,r15
1:	st	r2,r2,0			; each page gets its own address
	addu	r2,r2,PAGE
	cmp	r3,r2,r16
	bb1	lo,r3,1b
	bsr	show
	say	"wrote 16: the CMMU set M\n"

	li	r2,pages+LOCKED_PAGES*PAGE
	li	r3,8*PAGE
	or	r4,r0,2			; memcntl(address, bytes, MC_LOCK, 0, 0, 0)
	or	r5,r0,0
	or	r6,r0,0
	or	r7,r0,0
	system	DGUX, MEMCNTL
	bsr	show
	say	"locked 8 of those\n"

	bsr	squeeze_memory
	bsr	show
	say	"filled memory: c dropped, M swapped out\n"

	or	r17,r0,0		; how many kept what was written
1:	ld	r2,r15,0
	cmp	r2,r2,r15
	extu	r2,r2,1<eq>
	addu	r17,r17,r2
	addu	r15,r15,PAGE
	cmp	r3,r15,r16
	bb1	lo,r3,1b
	bsr	show
	or	r3,r0,r17
	say	"read the 16 again: % are intact\n"

	or	r2,r0,0
	system	BCS, EXIT

; Prints a letter for each page. In a state, bit 0 is resident and bit 2 modified,
; and the locks are counted from bit 8.
show:	enter
	li	r14,pages
	li	r15,row+2
	or	r16,r0,0
1:	mak	r2,r16,0<12>
	addu	r2,r14,r2
	system	DGUX, PAGE_STATE
	or	r3,r0,'.'
	bb0	0,r2,2f
	or	r3,r0,'L'
	extu	r4,r2,0<8>
	bcnd	ne0,r4,2f
	or	r3,r0,'M'
	bb1	2,r2,2f
	or	r3,r0,'c'
2:	st.b	r3,r15,r16
	addu	r16,r16,1
	cmp	r2,r16,PAGES
	bb1	lo,r2,1b
	li	r2,row
	bsr	print
	leave

	.data
row:	.ascii	"  "
	.space	PAGES
	.asciz	"  "

	.bss
	.balign	PAGE
pages:	.space	PAGES*PAGE
