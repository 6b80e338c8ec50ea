; GCC copies small structures by calling these.
;
; __movstrMODExCOUNT copies the COUNT bytes that end at r3 + END to the same
; offsets from r2, where END is the number in MODE. It keeps r2 and r3.
; __movstrSI64nCOUNT has 68 for END, and first adds 64 * r6 bytes to COUNT, r2
; and r3. GCC also preloads the first unit into r4 or r5, which we do not need.

	.macro	entries mode, loop, counts:vararg
	.irp	count, \counts
	.globl	__movstr\mode\count
__movstr\mode\count:
	br.n	\loop
	or	r4,r0,\count
	.endr
	.endm

	.macro	family mode, end, loop, counts:vararg
	entries	\mode, .L\mode, \counts
.L\mode:
	br.n	\loop
	or	r5,r0,\end
	.endm

	.text
	family	QI16x, 16, copy_bytes, 2,3,4,5,6,7,8,9,10,11,12,13,14,15,16
	family	HI15x, 15, copy_bytes, 5,7,9,11,13,15
	family	HI48x, 48, copy_bytes, 4,6,8,10,12,14,16,18,20,22,24,26,28,30,32,34,36,38,40,42,44,46,48
	family	SI45x, 45, copy_bytes, 9,13,17,21,25,29,33,37,41,45
	family	SI46x, 46, copy_bytes, 10,14,18,22,26,30,34,38,42,46
	family	SI47x, 47, copy_bytes, 11,15,19,23,27,31,35,39,43,47
	family	SI96x, 96, copy_words, 8,12,16,20,24,28,32,36,40,44,48,52,56,60,64,68,72,76,80,84,88,92,96
	family	SI64n, 68, copy_blocks, 8,12,16,20,24,28,32,36,40,44,48,52,56,60,64,68

; Each of these copies the r4 bytes that end at offset r5.
	.macro	copy load, store, size
	subu	r4,r5,r4
1:	\load	r6,r3,r4
	\store	r6,r2,r4
	addu	r4,r4,\size
	subu	r6,r5,r4
	bcnd	ne0,r6,1b
	jmp	r1
	.endm

copy_bytes:
	copy	ld.bu, st.b, 1

copy_blocks:
	mak	r6,r6,0<6>
	addu	r2,r2,r6
	addu	r3,r3,r6
	addu	r4,r4,r6
copy_words:
	copy	ld, st, 4
