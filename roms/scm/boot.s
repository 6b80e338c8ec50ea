| Booting. Here r16 is our part of RAM, r17 the boot area's first sector, r18 its
| length in bytes, and r25 the entry.

| boot boots with the string at r27, or with the default if that is empty.
boot:	ld	%r16,%r28,WORK
	or	%r2,%r0,%r27
	ld.bu	%r3,%r2,0
	bcnd	ne0,%r3,have_string
	or.u	%r2,%r0,SETUP
	or	%r2,%r2,SETUP_STRING
have_string:
	addu	%r3,%r16,WORK_STRING
	bsr	copy_string
	bsr	say
	.asciz	"Booting "
	.balign	4
	addu	%r2,%r16,WORK_STRING
	bsr	put_string
	bsr	put_newline
	bsr	parse_device

	or.u	%r13,%r0,SETUP
	ld	%r2,%r13,SETUP_HAS_KERNEL
	bcnd	eq0,%r2,from_disk
	st	%r0,%r13,SETUP_LOAD
	ld	%r25,%r13,SETUP_ENTRY

| enter hands over to the program at r25. If that returns, so does the prompt.
enter:	or.u	%r13,%r0,SETUP
	st	%r0,%r13,SETUP_FAILURE
	ld	%r31,%r28,WORK
	addu	%r2,%r31,WORK_STRING
	subu	%r31,%r31,32		| room for a C function's arguments
	ld	%r3,%r28,NUMBERS
	ld	%r4,%r28,NUMBERS+4
	ld	%r5,%r28,NUMBERS+8
	or	%r6,%r0,0
	or	%r7,%r0,0
	or	%r8,%r0,0
	jsr	%r25
	bsr	take_over
	br	prompt

| parse_device finds the numbers in "sd(controller,unit,lun)". The controller may
| be a name with brackets of its own, which counts as 0.
parse_device:
	addu	%r3,%r16,WORK_STRING
	or	%r5,%r0,0		| the depth of brackets
	or	%r6,%r28,NUMBERS
	st	%r0,%r6,0
	st	%r0,%r6,4
	st	%r0,%r6,8
parse:	ld.bu	%r2,%r3,0
	addu	%r3,%r3,1
	cmp	%r4,%r2,32
	bb1	ls,%r4,parsed
	cmp	%r4,%r2,40		| (
	bb1	ne,%r4,not_open
	addu	%r5,%r5,1
not_open:
	cmp	%r4,%r2,41		| )
	bb1	ne,%r4,not_close
	subu	%r5,%r5,1
	bcnd	le0,%r5,parsed
not_close:
	cmp	%r4,%r5,1
	bb1	ne,%r4,parse
	cmp	%r4,%r2,44		| a comma
	bb1	ne,%r4,not_comma
	addu	%r6,%r6,4
	mask	%r4,%r6,0xffff
	cmp	%r4,%r4,NUMBERS+8
	bb1	hi,%r4,parsed
not_comma:
	subu	%r2,%r2,48
	cmp	%r4,%r2,10
	bb1	hs,%r4,parse
	ld	%r4,%r6,0
	mul	%r4,%r4,10
	addu	%r4,%r4,%r2
	st	%r4,%r6,0
	br	parse
parsed:	jmp	%r1

from_disk:
	ld	%r2,%r16,WORK_STRING
	extu	%r2,%r2,24<8>
	xor.u	%r2,%r2,0x0073		| "sd("
	xor	%r2,%r2,0x6428
	ld	%r3,%r28,NUMBERS
	or	%r2,%r2,%r3
	bcnd	ne0,%r2,no_device
	bsr	scsi_start

| Sector 0 has a VDM label in one of two places, and may say where the boot area is.
	or	%r2,%r0,0
	bsr	read_sector
	or.u	%r3,%r0,0x1234
	or	%r3,%r3,0xabcd
	ld	%r2,%r16,WORK_BUFFER+0x1c0
	cmp	%r4,%r2,%r3
	bb1	eq,%r4,labelled
	ld	%r2,%r16,WORK_BUFFER+0x1c8
	cmp	%r4,%r2,%r3
	bb1	ne,%r4,no_label
labelled:
	or	%r17,%r0,8
	or	%r18,%r0,500
	ld	%r2,%r16,WORK_BUFFER+0x1f0
	cmp	%r4,%r2,%r3
	bb1	ne,%r4,located
	ld	%r17,%r16,WORK_BUFFER+0x1f4
	ld	%r18,%r16,WORK_BUFFER+0x1f8
located:
	mak	%r18,%r18,0<9>

| The COFF file header, and the optional one as far as the entry.
	or	%r22,%r0,0
	addu	%r23,%r16,WORK_HEADER
	or	%r24,%r0,40
	bsr	read_bytes
	ld.hu	%r2,%r16,WORK_HEADER
	cmp	%r4,%r2,0x016d
	bb1	ne,%r4,not_coff
	ld.hu	%r19,%r16,WORK_HEADER+2		| the sections still to load
	ld.hu	%r20,%r16,WORK_HEADER+16
	cmp	%r4,%r20,20
	bb1	lo,%r4,not_coff
	addu	%r20,%r20,20			| where the next one's header is
	ld	%r25,%r16,WORK_HEADER+36

section:
	bcnd	eq0,%r19,enter
	subu	%r19,%r19,1
	or	%r22,%r0,%r20
	addu	%r23,%r16,WORK_SECTION
	or	%r24,%r0,44
	addu	%r20,%r20,%r24
	bsr	read_bytes
	ld	%r23,%r16,WORK_SECTION+8
	ld	%r24,%r16,WORK_SECTION+16
	ld	%r22,%r16,WORK_SECTION+20
	ld	%r2,%r16,WORK_SECTION+40
	mask	%r3,%r2,0xe0			| text, data or bss
	bcnd	eq0,%r3,section
	cmp	%r4,%r23,%r16
	bb1	hi,%r4,too_big
	subu	%r3,%r16,%r23
	cmp	%r4,%r24,%r3
	bb1	hi,%r4,too_big
	bb1	7,%r2,zero
	bsr	read_bytes
	br	section
zero:	bcnd	eq0,%r24,section
	subu	%r24,%r24,1
	st.b	%r0,%r23,%r24
	br	zero

| read_bytes copies r24 bytes from offset r22 of the boot area to r23.
read_bytes:
	or	%r29,%r0,%r1
next_sector:
	bcnd	eq0,%r24,bytes_read
	cmp	%r4,%r22,%r18
	bb1	hs,%r4,cut_short
	extu	%r2,%r22,0<9>
	addu	%r2,%r2,%r17
	bsr	read_sector
	mask	%r3,%r22,511
	addu	%r5,%r16,WORK_BUFFER
next_byte:
	ld.bu	%r2,%r5,%r3
	st.b	%r2,%r23,0
	addu	%r22,%r22,1
	addu	%r23,%r23,1
	subu	%r24,%r24,1
	mask	%r3,%r22,511
	bcnd	eq0,%r3,next_sector
	bcnd	ne0,%r24,next_byte
bytes_read:
	jmp	%r29

no_device:
	bsr	fail
	.asciz	"the only boot device is sd(0,UNIT,LUN)"
	.balign	4
no_label:
	bsr	fail
	.asciz	"the disk has no VDM label"
	.balign	4
not_coff:
	bsr	fail
	.asciz	"the boot area holds no COFF program"
	.balign	4
cut_short:
	bsr	fail
	.asciz	"the program runs past the end of the boot area"
	.balign	4
too_big:
	bsr	fail
	.asciz	"the program does not fit in memory"
	.balign	4

| fail prints the string that follows the call, and goes to the prompt.
fail:	or	%r14,%r0,%r1
	bsr	say
	.asciz	"Cannot boot: "
	.balign	4
	or	%r2,%r0,%r14
	bsr	put_string
	bsr	put_newline
	or	%r2,%r0,FAILURE_BOOT
	br	report_failure
