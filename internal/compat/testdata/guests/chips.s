; A bare kernel that leaves state in each chip of the AViiON 4300, and reads it back.

	.include "macros.inc"
	.include "print.inc"

IO = 0xfff80000
CMMU = 0xfff00000
BLOCK = 0x200000				; the LANCE's initialisation block, and then its rings

; The console is the first DUART.
write_line:
	ld.bu	r2,r3,0
	st	r2,r20,0x200c
	addu	r3,r3,1
	subu	r4,r4,1
	bcnd	ne0,r4,write_line
	jmp	r1

	.macro	out offset, values:vararg
	.irp	value, \values
	li	r2,\value
	st	r2,r20,\offset
	.endr
	.endm

	.macro	in label, offset
	ld	r2,r20,\offset
	value	"\label",r2
	.endm

	.macro	cio_in label, register
	out	0x300c,\register
	in	"\label",0x300c
	.endm

	.macro	lance register, value
	out	0xc004,\register
	out	0xc000,\value
	.endm

	.globl	_start
_start:	li	r20,IO
	put	0xffe00000,0x5a5a1234		; SRAM
	out	0x100,0x42			; NVRAM
	out	0x1fe0,0x80			; sets the calendar
	out	0x1ffc,0x94
	out	0x1fe0,0
	out	0x1fe0,0x40			; and holds it for reading
	out	0x5020,0x66			; a VME interrupt
	out	0x5000,3
	out	0x8020,0x12345678
	out	0x4080,2			; a software interrupt
	out	0x4004,0x400
	put	CMMU+0x400,0x00800021+(0x10<<6)	; a BATC entry
	put	CMMU+0x104,0x4000
	put	CMMU+0x204,0x00300000
	put	CMMU+0xc,0x1234000
	li	r2,0x17171717
	stcr	r2,cr20

	out	0x300c,0, 0,0x80		; the CIO: counter 1 repeats, and counter 2 has run out
	out	0x300c,28,0x80, 22,0x40, 23,0, 29,0, 24,0, 25,10, 1,0x60, 10,0xc6, 11,0xc6, 8,0xc0, 8,0x80, 9,0x40

	out	0x2c08,0x10			; the second DUART, in local loopback
	out	0x2c00,0x13,0x87
	out	0x2c04,0xcc
	out	0x2c08,0x05
	out	0x2c10,0x60			; its timer
	out	0x2c14,0x0a
	out	0x2c18,0x12
	out	0x2c1c,0x34
	out	0x2c30,0x55
	out	0x2c34,0x04
	out	0x2c38,0x0f
	ld	r2,r20,0x2c38
	out	0x2c0c,'a','b'
	spin	20000
	ld	r2,r20,0x2c0c
	out	0x2c0c,'c','d'

	put	BLOCK,0x00440008,0x1b001234,0x00010002,0x00030004,0x01002020,0x02002020
	put	BLOCK+0x100,0x10008020,0xff000000,0x11008020,0xff000000
	put	BLOCK+0x200,0x20008320,0xffe00000,0x20000320,0xffe00000
	put	BLOCK+0x2000,0x0800001b,0x34120800,0x001b3412,0xcafef00d
	lance	3,4
	lance	1,BLOCK&0xffff
	lance	2,BLOCK>>16
	lance	0,0x0b
	out	0xc004,2

	out	0xb000,0x00345005		; the SCSI chip and its DMA channel
	out	0xb004,0x20
	out	0xb008,0x100
	out	0xb00c,1
	out	0xa000,0x12
	out	0xa004,0x34
	out	0xa018,0x15
	out	0xa01c,0x17
	out	0xa020,0x40
	out	0xa034,0x5a
	out	0xa038,0xa5

	out	0x300c,10,0x0c			; freezes counter 1
	out	0x300c,28
	checkpoint "%"

	in	"CIO mode",0x300c
	cio_in	"CIO count",16
	cio_in	"CIO count",17
	.irp	register, 8,9,10,11,31
	cio_in	"CIO register \register",\register
	.endr
	dump	"SRAM",0xffe00000
	in	"NVRAM",0x100
	dump	"calendar",IO+0x1fe0,8
	out	0x104,0x43
	in	"interrupts",0x4040
	in	"VME vector",0x500c
	in	"mapping",0x8024
	dump	"CMMU",CMMU+0x104
	dump	"CMMU",CMMU+0x200,2
	dump	"CMMU",CMMU+0xc
	ldcr	r2,cr20
	value	"cr20",r2
	dump	"DMA",IO+0xb000,4
	dump	"AIC-6250",IO+0xa000,16
	in	"LANCE",0xc000
	put	BLOCK+0x208,0x20008320		; the next frame goes at the next poll
	spin	100000
	out	0xc004,0
	in	"LANCE",0xc000
	dump	"receive ring",BLOCK+0x100,4
	dump	"transmit ring",BLOCK+0x200,4
	dump	"frame",BLOCK+0x1100,4
	in	"DUART interrupts",0x2c14
	in	"DUART vector",0x2c30
	.rept	3
	in	"DUART status",0x2c04
	in	"DUART data",0x2c0c
	.endr
	in	"DUART counter",0x2c18
	cio_in	"CIO count",16
	or	r9,r0,0x63
	tb0	0,r0,496
