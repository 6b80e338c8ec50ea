; Reads from /dev/dma, whose driver is dma-driver.s, and checks the bytes twice:
; at once, and after the buffer has been paged out and in again.

	.include "program.inc"

BYTES = 10000

	.globl	_start
_start:	bsr	fill_board

	li	r2,dma_path
	or	r3,r0,0			; O_RDONLY
	system	BCS, OPEN
	li	r3,buffer
	or	r4,r0,BYTES
read_buffer:
	system	BCS, READ
	or	r3,r0,r2
	say	"Read % bytes from /dev/dma.\n"
	bsr	check_buffer

	say	"Filling memory, so that the pager takes the buffer's frames.\n"
	bsr	squeeze_memory
	bsr	check_buffer

	or	r2,r0,0
	system	BCS, EXIT

; letter(r2 offset) returns in r3 the byte that belongs at an offset: A to Z, over
; and over.
letter:	divu	r3,r2,26
	mul	r3,r3,26
	subu	r3,r2,r3
	jmp.n	r1
	addu	r3,r3,'A'

; Gives the board something to send, through a mapping of its own memory.
fill_board:
	enter
	li	r2,transfer_path
	or	r3,r0,BYTES
	bsr	map_device
	or	r14,r0,r2
	or	r2,r0,BYTES
1:	subu	r2,r2,1
	bsr	letter
	st.b	r3,r14,r2
	bcnd	ne0,r2,1b
	leave

; Only loads from the buffer. A store would set the page's M bit, and so do a
; careless driver's work for it.
check_buffer:
	enter
	li	r14,buffer
	or	r2,r0,0
1:	bsr	letter
	ld.bu	r4,r14,r2
	cmp	r5,r4,r3
	bb1	ne,r5,wrong_byte
	addu	r2,r2,1
	cmp	r5,r2,BYTES
	bb1	lo,r5,1b
	say	"Every byte is right.\n"
	leave

; r2 is the offset, r3 the byte that belongs there and r4 the one that is.
wrong_byte:
	or	r5,r0,r3
	or	r3,r0,r2
	say	"Byte % is wrong: it is %, and should be %.\n"
	leave

	.data
dma_path:
	.asciz	"/dev/dma"
transfer_path:
	.asciz	"/dev/transfer"

; The buffer starts within a page and covers three, which it shares with nothing.
	.bss
	.balign	PAGE
padding:
	.space	0x400
buffer:	.space	BYTES
	.balign	PAGE
