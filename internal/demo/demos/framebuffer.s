; Maps the frame buffer and draws a Julia set on it, with no driver of its own: the
; stores go through the CMMU straight to the device.

	.include "program.inc"
	.include "julia.inc"

	.globl	_start
_start:	bsr	draw_picture
	or	r3,r0,FB_WIDTH
	or	r4,r0,FB_HEIGHT
	say	"Drew % by % pixels on /dev/fb. To see them, add --screenshot FILE.png.\n"
	or	r2,r0,0
	system	BCS, EXIT
