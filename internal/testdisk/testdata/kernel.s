| A small kernel for the AViiON 4300, which the firmware loads from a disk.
|
| It turns paging on, waits for ten ticks of the clock, and reads a sector by DMA
| with an interrupt at its end. A page fault then maps that sector's frame. It adds
| one to the count there, writes it back, and obeys the console: r reboots, q halts,
| and any other key is shown in hexadecimal.

	.set	IO, 0xfff8
	.set	TABLES, 0x0060		| the segment table, then three page tables
	.set	FRAME, 0x0050		| the sector's place in RAM
	.set	WINDOW, 0x0080		| and its logical address
	.set	SECTOR, 600

	.macro	address register, value
	or.u	\register,r0,hi16(\value)
	or	\register,\register,lo16(\value)
	.endm
	.macro	out offset, value
	or	r2,r0,\value
	st	r2,r20,\offset
	.endm
	.macro	cio register, value
	out	0x300c, \register
	out	0x300c, \value
	.endm
	.macro	say text
	bsr	print
	.asciz	"\text"
	.balign	4
	.endm

| r20 holds IO, r21 the firmware's VBR, r22 ticks, r23 SCSI interrupts, r24 keys;
| the handlers use r25 to r27.
_start:	br	main
	br	main
	br	interrupt
	br	interrupt
	.fill	2, 4, 0
	br	fault
	br	fault

main:	or.u	r20,r0,IO
	ldcr	r21,cr7
	or	r19,r0,r4		| the disk's ID
	or	r9,r0,0x21		| the boot string, by the firmware
	tb0	0,r0,496
	say	"\r\nmemory "
	or	r2,r0,0
	or	r9,r0,0x103
	tb0	0,r0,496
	bsr	hex
	address	r2,_start
	stcr	r2,cr7

| Our own segment and the devices' are mapped one to one. The window's page is not valid.
	or.u	r10,r0,TABLES
	or	r2,r10,0x1001
	st	r2,r10,4*1
	or	r2,r10,0x2001
	st	r2,r10,4*1023
	or	r2,r10,0x3001
	st	r2,r10,4*2
	st	r0,r10,0x3000
	or	r3,r0,0
map:	mak	r4,r3,0<10>
	addu	r5,r10,r3
	or.u	r2,r4,0x0040
	or	r2,r2,0x01
	st	r2,r5,0x1000
	or.u	r2,r4,0xffc0
	or	r2,r2,0x41
	st	r2,r5,0x2000
	addu	r3,r3,4
	bb0	12,r3,map
	or.u	r3,r0,0xfff0
	or	r2,r10,1
	st	r2,r3,0x0200
	st	r2,r3,0x1200
	say	"paging\r\n"

	or	r22,r0,0
	or	r24,r0,0
	out	0x300c, 0
	cio	0, 0x80
	cio	28, 0x80
	cio	22, 20000>>8
	cio	23, 20000&255
	cio	1, 0x40
	cio	10, 0xc6
	or.u	r2,r0,0x0020		| the CIO and SCSI
	or	r2,r2,0x0020
	st	r2,r20,0x4004
	ldcr	r2,cr1
	clr	r2,r2,1<1>
	stcr	r2,cr1
tick:	cmp	r2,r22,10
	bb1	lo,r2,tick
	say	"ticks\r\n"

	or	r15,r0,0x08
	bsr	disk
	or.u	r16,r0,WINDOW
	ld	r17,r16,0
	addu	r17,r17,1
	st	r17,r16,0
	or	r15,r0,0x0a
	bsr	disk
	say	"status "
	or	r2,r0,r18
	bsr	hex
	say	"boots "
	or	r2,r0,r17
	bsr	hex

	out	0x2014, 0x02		| the console's receiver interrupts
	or.u	r14,r0,0x0022
await:	st	r14,r20,0x4004
	bcnd	eq0,r24,await
	mask	r15,r24,0xff
	or	r24,r0,0
	or	r9,r0,0x101
	cmp	r2,r15,'r'
	bb1	eq,r2,leave
	or	r9,r0,0x63
	cmp	r2,r15,'q'
	bb1	eq,r2,leave
	or	r2,r0,r15
	bsr	hex
	out	0x2014, 0x02
	br	await

leave:	ldcr	r2,cr1
	set	r2,r2,1<1>
	stcr	r2,cr1
	or.u	r3,r0,0xfff0
	st	r0,r3,0x0200
	st	r0,r3,0x1200
	stcr	r21,cr7
	or	r2,r0,0
	tb0	0,r0,496

interrupt:
	ld	r25,r20,0x4040
	bb0	21,r25,not_clock
	or	r26,r0,10
	st	r26,r20,0x300c
	or	r26,r0,0xa4
	st	r26,r20,0x300c
	addu	r22,r22,1
not_clock:
	bb0	5,r25,not_scsi
	st	r0,r20,0xa00c
	addu	r23,r23,1
not_scsi:
	bb0	17,r25,return
	ld	r24,r20,0x200c
	or	r24,r24,0x100
	st	r0,r20,0x2014		| no more until this one is shown
return:	rte

| The only fault is the load of r17 from the window, and the handler finishes it.
fault:	or.u	r25,r0,TABLES
	or.u	r26,r0,FRAME
	or	r26,r26,1
	st	r26,r25,0x3000
	ldcr	r25,cr10
	ld	r17,r25,0
	say	"fault "
	or	r2,r0,r25
	bsr	hex
	rte

| disk runs the command r15 on the sector, and leaves its status in r18.
disk:	or	r14,r0,r1
	or	r2,r0,1
	mak	r2,r2,r19
	or	r2,r2,0x80
	st	r2,r20,0xa028
	out	0xa00c, 0x40
	out	0xa024, 0x80
	st	r15,r20,0xa028
	out	0xa020, 0x80
	.irp	byte, 0, SECTOR>>8, SECTOR&255, 1, 0
	out	0xa028, \byte
	out	0xa020, 0x80
	.endr
	ld	r3,r20,0xa024
	mask	r3,r3,0xe0
	bb1	7,r3,status		| refused
	st	r3,r20,0xa024
	extu	r3,r15,1<1>		| 1 to write
	or.u	r2,r0,FRAME
	or	r2,r2,1
	st	r2,r20,0xb000
	st	r0,r20,0xb004
	out	0xb008, 512
	st	r3,r20,0xb00c
	st	r0,r20,0xb018
	st	r0,r20,0xa000
	out	0xa004, 2
	or	r23,r0,0
	st	r0,r20,0xa00c
	out	0xa00c, 0x08
	mak	r3,r3,0<1>
	or	r3,r3,1
	st	r3,r20,0xa014
moving:	bcnd	eq0,r23,moving
status:	out	0xa024, 0xc0
	out	0xa020, 0x80
	ld	r18,r20,0xa03c
	out	0xa024, 0xe0
	out	0xa020, 0x80
	jmp	r14

print:	ld.bu	r2,r1,0
	addu	r1,r1,1
	bcnd	eq0,r2,printed
	st	r2,r20,0x200c
	br	print
printed:
	addu	r1,r1,3
	jmp	r1

hex:	or	r3,r0,8
digit:	rot	r2,r2,<28>
	mask	r4,r2,15
	address	r5,digits
	ld.bu	r4,r5,r4
	st	r4,r20,0x200c
	subu	r3,r3,1
	bcnd	ne0,r3,digit
	out	0x200c, 13
	out	0x200c, 10
	jmp	r1

digits:	.ascii	"0123456789abcdef"
