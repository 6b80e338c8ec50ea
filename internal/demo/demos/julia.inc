; Draws a Julia set on the frame buffer, for the demos that show one.

	.include "devices.inc"

; Single-precision numbers.
STEP = 0x3ba3d70a			; 0.005, the side of a pixel
C_REAL = 0xbf4ccccd			; -0.8
C_IMAGINARY = 0x3e1fbe77		; 0.156
ESCAPED = 0x43800000			; 256

ROUNDS = 400				; after which a point counts as inside
WHITE = 255

	.text

; draw_picture() maps the frame buffer and fills it.
draw_picture:
	enter
	li	r2,fb_path
	li	r3,FB_SIZE
	bsr	map_device
	or	r25,r0,r2		; the screen, from here on
	bsr	set_palette
	bsr	draw_set
	bsr	draw_title
	leave

; Blends each of the key colours into the next, over 32 entries. The entries are
; written a byte at a time: nothing, red, green, blue.
set_palette:
	li	r2,FB_PALETTE
	addu	r2,r25,r2
	or	r3,r0,0			; the byte
1:	li	r4,key_colours
	extu	r5,r3,0<7>
	lda	r4,r4[r5]
	mask	r5,r3,3
	ld.bu	r6,r4,r5
	addu	r4,r4,4
	ld.bu	r7,r4,r5
	extu	r5,r3,5<2>		; how far towards the next key
	subu	r7,r7,r6
	mul	r7,r7,r5
	ext	r7,r7,0<5>
	addu	r6,r6,r7
	st.b	r6,r2,r3
	addu	r3,r3,1
	cmp	r4,r3,256*4
	bb1	lo,r4,1b
	jmp	r1

; The set is the same upside down, so each pixel is drawn at both ends of the screen.
draw_set:
	enter
	li	r20,STEP
	li	r21,C_REAL
	li	r22,C_IMAGINARY
	li	r23,ESCAPED
	or	r14,r0,r25
	li	r15,FB_WIDTH*FB_HEIGHT-1
	addu	r15,r25,r15
	subu	r17,r0,FB_HEIGHT/2	; y
1:	subu	r16,r0,FB_WIDTH/2	; x
2:	flt.ss	r2,r16
	fmul.sss r2,r2,r20
	flt.ss	r3,r17
	fmul.sss r3,r3,r20
	bsr	shade
	st.b	r2,r14,0
	st.b	r2,r15,0
	addu	r14,r14,1
	subu	r15,r15,1
	addu	r16,r16,1
	cmp	r2,r16,FB_WIDTH/2
	bb1	lt,r2,2b
	addu	r17,r17,1
	bcnd	ne0,r17,1b
	leave

; shade(r2 + i r3) repeats z = z * z + c until z escapes, and returns a colour for how
; long that took.
shade:	or	r4,r0,0
1:	fmul.sss r5,r2,r2
	fmul.sss r6,r3,r3
	fadd.sss r7,r5,r6
	subu	r7,r7,r23		; positive numbers compare as integers do
	bcnd	ge0,r7,2f
	fmul.sss r3,r2,r3
	fadd.sss r3,r3,r3
	fadd.sss r3,r3,r22
	fsub.sss r2,r5,r6
	fadd.sss r2,r2,r21
	addu	r4,r4,1
	cmp	r5,r4,ROUNDS
	bb1	lo,r5,1b
	jmp.n	r1
	or	r2,r0,WHITE

; A number's bits are nearly its logarithm. So how far z overshot gives a fraction
; of a round, which hides the steps between rounds. Then t / (t + k) spreads any
; time over the palette.
2:	extu	r7,r7,0<20>
	mak	r4,r4,0<6>
	subu	r4,r4,r7		; in 64ths of a round
	addu	r4,r4,64
	addu	r5,r4,64*64
	mul	r4,r4,290
	divu	r2,r4,r5
	jmp	r1

; Each bit of the title is a square of 4 by 4 pixels, and each word a row of them.
draw_title:
	li	r2,title
	li	r3,(FB_HEIGHT-52)*FB_WIDTH+24
	addu	r3,r25,r3
	subu	r9,r0,1			; four white pixels
	or	r4,r0,0			; the line of pixels
1:	extu	r5,r4,0<2>
	ld	r5,r2[r5]
	or	r6,r0,r3
2:	bcnd	ge0,r5,3f
	st	r9,r6,0
3:	addu	r6,r6,4
	addu	r5,r5,r5
	bcnd	ne0,r5,2b
	addu	r3,r3,FB_WIDTH
	addu	r4,r4,1
	cmp	r5,r4,7*4
	bb1	lo,r5,1b
	jmp	r1

	.data
	.balign	4
key_colours:
	.long	0x02030c, 0x0a1a4a, 0x14559c, 0x3aa6c8, 0xd8f0e8, 0xffc850, 0xe8601c, 0x7a1440, 0xffffff
title:	.long	0b01110010001010010001110010001000
	.long	0b10001010001000000010001011001000
	.long	0b10001010001010010010001011001000
	.long	0b11111010001010010010001010101000
	.long	0b10001001010010010010001010011000
	.long	0b10001001010010010010001010011000
	.long	0b10001000100010010001110010001000
fb_path:
	.asciz	"/dev/fb"

	.text
