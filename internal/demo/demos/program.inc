; What the demos' programs share: system calls, output and memory pressure.

	.include "macros.inc"

; A call is a trap and a number.
BCS = 450
EXIT = 9
OPEN = 32
READ = 40
SYSCONF = 58
WRITE = 68

DGUX = 128
MEMCNTL = 211
MMAP = 218
MUNMAP = 219
PAGE_STATE = 999

PAGE = 4096

; A call that fails comes back to the next instruction, and one that succeeds to
; the one after.
	.macro	system trap, number
	or	r9,r0,\number
	tb0	0,r0,\trap
	br	call_failed
	.endm

; Prints a text, in which each % stands for the next of r3 to r5, in decimal.
	.macro	say text
	.data
.Lsay\@:	.asciz	"\text"
	.text
	li	r2,.Lsay\@
	bsr	print
	.endm

	.text

; print(r2 text, r3...) writes text that ends in a zero byte. In it, each %
; stands for the next of r3 to r5, in decimal.
print:	enter
	st	r3,r31,LOCALS
	st	r4,r31,LOCALS+4
	st	r5,r31,LOCALS+8
	addu	r14,r31,LOCALS		; the next number
	or	r15,r0,r2		; the next character
	li	r16,print_line
	or	r17,r0,r16		; the end of the line so far
1:	ld.bu	r2,r15,0
	addu	r15,r15,1
	bcnd	eq0,r2,4f
	cmp	r3,r2,'%'
	bb1	eq,r3,2f
	st.b	r2,r17,0
	addu	r17,r17,1
	br	1b

2:	ld	r2,r14,0
	addu	r14,r14,4
	or	r3,r0,1			; find the first digit's weight
5:	divu	r4,r2,r3
	cmp	r5,r4,10
	bb1	lo,r5,3f
	mul	r3,r3,10
	br	5b
3:	divu	r4,r2,r3
	mul	r5,r4,r3
	subu	r2,r2,r5
	addu	r4,r4,'0'
	st.b	r4,r17,0
	addu	r17,r17,1
	divu	r3,r3,10
	bcnd	ne0,r3,3b
	br	1b

4:	or	r2,r0,1
	or	r3,r0,r16
	subu	r4,r17,r16
	system	BCS, WRITE
	leave

; Where a system call that fails comes to, with its errno in r2.
call_failed:
	or	r3,r0,r2
	say	"a system call failed with errno %\n"
	or	r2,r0,1
	system	BCS, EXIT

; map_device(r2 path, r3 bytes) opens a device, maps it and returns the address.
map_device:
	enter
	or	r14,r0,r3
	or	r3,r0,2			; O_RDWR
	system	BCS, OPEN
	or	r6,r0,r2		; mmap(0, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
	or	r2,r0,0
	or	r3,r0,r14
	or	r4,r0,3
	or	r5,r0,1
	or	r7,r0,0
	system	DGUX, MMAP
	leave

; squeeze_memory() writes to twice as many pages as the machine has, which makes
; the pager take every page that is idle and not held.
squeeze_memory:
	enter
	or	r2,r0,27		; _SC_PHYSMEM, in KiB
	system	BCS, SYSCONF
	mak	r14,r2,0<11>
	li	r2,zero_path
	or	r3,r0,r14
	bsr	map_device
	or	r3,r0,r14
1:	subu	r3,r3,PAGE
	st	r3,r2,r3
	bcnd	ne0,r3,1b
	or	r3,r0,r14
	system	DGUX, MUNMAP
	leave

	.data
zero_path:
	.asciz	"/dev/zero"

	.bss
print_line:
	.space	256

	.text
