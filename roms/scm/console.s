| The console. These routines use r1, r2 and r6 to r13.

| get_char waits for a character, and returns it in r2.
get_char:
	or.u	%r13,%r0,IO
	ld	%r2,%r13,DUART_SR
	bb0	0,%r2,get_char
	ld	%r2,%r13,DUART_DATA
	jmp	%r1

| put_char prints r2, and keeps it.
put_char:
	or.u	%r13,%r0,IO
	ld	%r12,%r13,DUART_SR
	bb0	2,%r12,put_char
	st	%r2,%r13,DUART_DATA
	jmp	%r1

put_newline:
	or.u	%r2,%r0,%hi16(newline)
	or	%r2,%r2,%lo16(newline)

| put_string prints the string at r2, with a return before each line feed. It
| leaves r10 just past the string.
put_string:
	or	%r11,%r0,%r1
	or	%r10,%r0,%r2
next_char:
	ld.bu	%r8,%r10,0
	addu	%r10,%r10,1
	bcnd	eq0,%r8,printed
	cmp	%r2,%r8,10
	bb1	ne,%r2,plain
	or	%r2,%r0,13
	bsr	put_char
plain:	or	%r2,%r0,%r8
	bsr	put_char
	br	next_char
printed:
	jmp	%r11

| say prints the string that follows the call, and returns to the next word.
say:	or	%r2,%r0,%r1
	bsr	put_string
	addu	%r10,%r10,3
	jmp	%r10			| which ignores the low two bits

| put_hex prints r2 as eight digits.
put_hex:
	or	%r6,%r0,16
	or.u	%r7,%r0,0x1000
	br	put_digits

put_decimal:
	or	%r6,%r0,10
	or	%r7,%r0,1
widen:	divu	%r8,%r2,%r7
	cmp	%r8,%r8,%r6
	bb1	lo,%r8,put_digits
	mul	%r7,%r7,%r6
	br	widen

| put_digits prints r2 in base r6, from the place whose value is r7.
put_digits:
	or	%r11,%r0,%r1
	or	%r10,%r0,%r2
digit:	divu	%r2,%r10,%r7
	mul	%r8,%r2,%r7
	subu	%r10,%r10,%r8
	or.u	%r8,%r0,%hi16(digits)
	or	%r8,%r8,%lo16(digits)
	ld.bu	%r2,%r8,%r2
	bsr	put_char
	divu	%r7,%r7,%r6
	bcnd	ne0,%r7,digit
	jmp	%r11

digits:	.ascii	"0123456789abcdef"
newline:
	.asciz	"\n"
	.balign	4
