; Printing for programs, drivers and bare kernels. The includer defines write_line,
; which writes r4 bytes from r3, and includes macros.inc. These macros keep r2, r3 and r14-r25.

; Loads an operand: a register, a number, an address, or for ":text" the address of the text.
	.macro	operand register, value
	.irp	known, r2,r3,r4,r14,r15,r16,r17,r18,r19,r20,r21,r22,r23,r24,r25,r31
	.ifc	\known,\value
	or	\register,r0,\known
	.exitm
	.endif
	.endr
	.irpc	first,\value
	.ifc	"\first",":"
	string_at \register,"\value",1
	.else
	li	\register,\value
	.endif
	.exitm
	.endr
	.endm

	.macro	string_at register, text, skip=0
	.pushsection .rodata
.Ltext\@: .asciz "\text"
	.popsection
	li	\register,.Ltext\@+\skip
	.endm

; Stores words from an address on.
	.macro	put address, values:vararg
	operand	r12,\address
	.irp	value, \values
	operand	r11,\value
	st	r11,r12,0
	addu	r12,r12,4
	.endr
	.endm

; Prints a label, and then some words from memory.
	.macro	dump label, address, words=1
	operand	r11,\address
	string_at r10,"\label"
	or	r12,r0,\words
	bsr	print_words
	.endm

	.macro	say label
	dump	"\label",0,0
	.endm

	.macro	value label, values:vararg
	put	printed,\values
	subu	r12,r12,lo16(printed)
	extu	r12,r12,14<2>
	li	r11,printed
	string_at r10,"\label"
	bsr	print_words
	.endm

; Prints a label, and then the string at an address.
	.macro	quote label, address
	operand	r11,\address
	string_at r10,"\label"
	bsr	print_string
	.endm

	.macro	spin instructions
	li	r10,(\instructions)/2
.Lspin\@: subu	r10,r10,1
	bcnd	ne0,r10,.Lspin\@
	.endm

; Marks a place where a snapshot is made.
	.macro	checkpoint name=SAVE
	say	"\name"
	spin	400
	.endm

	.text
; append copies the string at r10 to r26, and returns to r13.
append:	ld.bu	r4,r10,0
	bcnd	eq0,r4,1f
	st.b	r4,r26,0
	addu	r10,r10,1
	addu	r26,r26,1
	br	append
1:	jmp	r13

print_string:
	li	r26,line
	li	r13,1f
	br	append
1:	or	r4,r0,' '
	st.b	r4,r26,0
	addu	r26,r26,1
	or	r10,r0,r11
	li	r13,end_line
	br	append

; Small numbers are in decimal, so that an error reads as -errno. Others are in hexadecimal.
print_words:
	li	r26,line
	li	r13,next_word
	br	append
next_word:
	bcnd	eq0,r12,end_line
	or	r4,r0,' '
	st.b	r4,r26,0
	addu	r26,r26,1
	ld	r5,r11,0
	addu	r11,r11,4
	subu	r12,r12,1
	or	r6,r0,10
	extu	r4,r5,0<16>
	bcnd	eq0,r4,digits
	addu	r4,r5,256
	extu	r4,r4,0<8>
	bcnd	ne0,r4,1f
	subu	r5,r0,r5
	or	r4,r0,'-'
	br	2f
1:	or	r6,r0,16
	or	r4,r0,'$'
2:	st.b	r4,r26,0
	addu	r26,r26,1
digits:	or	r7,r0,r5
1:	addu	r26,r26,1
	divu	r7,r7,r6
	bcnd	ne0,r7,1b
	or	r8,r0,r26
	li	r9,numerals
1:	divu	r7,r5,r6
	mul	r4,r7,r6
	subu	r4,r5,r4
	ld.bu	r4,r9,r4
	subu	r8,r8,1
	st.b	r4,r8,0
	or	r5,r0,r7
	bcnd	ne0,r5,1b
	br	next_word

end_line:
	or	r4,r0,10
	st.b	r4,r26,0
	or	r27,r0,r1
	or	r28,r0,r2
	or	r29,r0,r3
	li	r3,line
	subu	r4,r26,r3
	addu	r4,r4,1
	bsr	write_line
	or	r2,r0,r28
	or	r3,r0,r29
	jmp	r27

numerals: .ascii "0123456789abcdef"

	.data
	.balign	64
printed: .space	64
line:	.space	512
	.text
