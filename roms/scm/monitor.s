| The prompt. r27 is the place reached in the line, and r26 the last character
| typed.

prompt:	st	%r0,%r28,RECOVER
	bsr	say
	.asciz	"SCM> "
	.balign	4
	or	%r27,%r28,LINE
	or	%r14,%r0,0		| the line's length
read:	bsr	get_char
	or	%r3,%r0,%r26
	or	%r26,%r0,%r2
	cmp	%r4,%r2,13
	bb1	eq,%r4,entered
	cmp	%r4,%r2,10
	bb1	ne,%r4,edit
	cmp	%r4,%r3,13		| a return and a line feed are one
	bb1	eq,%r4,read
	br	entered
edit:	cmp	%r4,%r2,8
	bb1	eq,%r4,erase
	cmp	%r4,%r2,127
	bb1	eq,%r4,erase
	cmp	%r4,%r2,3		| Ctrl-C and Ctrl-U drop the line
	bb1	eq,%r4,end_line
	cmp	%r4,%r2,21
	bb1	eq,%r4,end_line
	cmp	%r4,%r2,32
	bb1	lo,%r4,read
	cmp	%r4,%r14,LINE_LIMIT
	bb1	hs,%r4,read
	st.b	%r2,%r27,%r14
	addu	%r14,%r14,1
	bsr	put_char
	br	read
erase:	bcnd	eq0,%r14,read
	subu	%r14,%r14,1
	bsr	say
	.asciz	"\b \b"
	.balign	4
	br	read
end_line:
	bsr	put_newline
	br	prompt

| A command is the first in the table that the word begins.
entered:
	st.b	%r0,%r27,%r14
	bsr	put_newline
	bsr	skip_spaces
	bcnd	eq0,%r2,prompt
	or.u	%r14,%r0,%hi16(commands)
	or	%r14,%r14,%lo16(commands)
next_command:
	ld	%r15,%r14,0
	ld	%r16,%r14,4
	addu	%r14,%r14,8
	bcnd	eq0,%r15,unknown
	or	%r17,%r0,0
match:	ld.bu	%r2,%r27,%r17
	cmp	%r4,%r2,32
	bb1	ls,%r4,matched
	or	%r2,%r2,0x20		| in either case
	ld.bu	%r3,%r15,%r17
	addu	%r17,%r17,1
	cmp	%r4,%r2,%r3
	bb1	eq,%r4,match
	br	next_command
matched:
	addu	%r27,%r27,%r17
	bsr	skip_spaces
	jmp	%r16
unknown:
	bsr	say
	.asciz	"No such command: try help\n"
	.balign	4
	br	prompt

commands:
	.long	help_help, help
	.long	boot_help, boot
	.long	examine_help, examine
	.long	deposit_help, deposit
	.long	go_help, go
	.long	registers_help, registers
	.long	reset_help, pull_reset
	.long	halt_help, halt
	.long	0, 0

help_help:
	.asciz	"help                      list the commands; a first letter will do\n"
boot_help:
	.asciz	"boot [STRING]             boot, with a string such as sd(0,0,0)bsd -s\n"
examine_help:
	.asciz	"examine ADDRESS [COUNT]   show words of memory; numbers are hexadecimal\n"
deposit_help:
	.asciz	"deposit ADDRESS WORD...   store words\n"
go_help:
	.asciz	"go ADDRESS                call a program\n"
registers_help:
	.asciz	"registers                 show the registers at the last exception\n"
reset_help:
	.asciz	"reset                     reset the machine\n"
halt_help:
	.asciz	"halt                      end the emulator\n"
	.balign	4

help:	or.u	%r14,%r0,%hi16(commands)
	or	%r14,%r14,%lo16(commands)
help_line:
	ld	%r2,%r14,0
	bcnd	eq0,%r2,prompt
	bsr	put_string
	addu	%r14,%r14,8
	br	help_line

examine:
	bsr	get_address
	or	%r15,%r0,1
	bsr	skip_spaces
	bcnd	eq0,%r2,show
	bsr	get_number
	or	%r15,%r0,%r3
show:	or	%r16,%r0,4		| words to a line
	bcnd	eq0,%r15,prompt
	or	%r2,%r0,%r14
	bsr	put_hex
	or	%r2,%r0,58		| a colon
	bsr	put_char
show_word:
	or	%r2,%r0,32
	bsr	put_char
	ld	%r2,%r14,0
	bsr	put_hex
	addu	%r14,%r14,4
	subu	%r15,%r15,1
	subu	%r16,%r16,1
	bcnd	eq0,%r15,end_line
	bcnd	ne0,%r16,show_word
	bsr	put_newline
	br	show

deposit:
	bsr	get_address
store:	bsr	get_number
	st	%r3,%r14,0
	addu	%r14,%r14,4
	bsr	skip_spaces
	bcnd	ne0,%r2,store
	br	prompt

go:	bsr	get_address
	st	%r0,%r28,RECOVER
	or	%r25,%r0,%r14
	ld	%r2,%r28,WORK
	st.b	%r0,%r2,WORK_STRING
	br	enter

bus_error:
	bsr	say
	.asciz	"Bus error\n"
	.balign	4
	br	prompt

registers:
	or	%r14,%r0,0
	or	%r15,%r28,SAVED
register:
	cmp	%r4,%r14,32
	bb1	hs,%r4,control_name
	or	%r2,%r0,32
	cmp	%r4,%r14,10
	bsr	put_char
	bb1	hs,%r4,general_name
	bsr	put_char
general_name:
	or	%r2,%r0,114		| r
	bsr	put_char
	or	%r2,%r0,%r14
	bsr	put_decimal
	br	value
control_name:
	or.u	%r2,%r0,%hi16(control_names-8*32)
	or	%r2,%r2,%lo16(control_names-8*32)
	lda.d	%r2,%r2[%r14]
	bsr	put_string
value:	or	%r2,%r0,32
	bsr	put_char
	ld	%r2,%r15[%r14]
	bsr	put_hex
	addu	%r14,%r14,1
	mask	%r2,%r14,3
	bcnd	eq0,%r2,end_row
	bsr	say
	.asciz	"  "
	.balign	4
	br	register
end_row:
	bsr	put_newline
	cmp	%r4,%r14,36
	bb1	lo,%r4,register
	br	prompt

control_names:
	.ascii	"epsr\0\0\0\0sxip\0\0\0\0snip\0\0\0\0sfip\0\0\0\0"

| skip_spaces returns in r2 the next character that is not one.
skip_spaces:
	ld.bu	%r2,%r27,0
	cmp	%r4,%r2,32
	bb1	ne,%r4,skipped
	addu	%r27,%r27,1
	br	skip_spaces
skipped:
	jmp	%r1

| get_address reads a word's address into r14, and makes ready for a bus error.
get_address:
	or	%r29,%r0,%r1
	bsr	get_number
	clr	%r14,%r3,2<0>
	or.u	%r2,%r0,%hi16(bus_error)
	or	%r2,%r2,%lo16(bus_error)
	st	%r2,%r28,RECOVER
	jmp	%r29

| get_number reads a hexadecimal number into r3. It may start with 0x.
get_number:
	or	%r30,%r0,%r1
	bsr	skip_spaces
	cmp	%r4,%r2,48
	bb1	ne,%r4,first_digit
	ld.bu	%r2,%r27,1
	cmp	%r4,%r2,120
	bb1	ne,%r4,first_digit
	addu	%r27,%r27,2
first_digit:
	or	%r3,%r0,0
	ld.bu	%r2,%r27,0
next_digit:
	subu	%r5,%r2,48
	cmp	%r4,%r5,10
	bb1	lo,%r4,add_digit
	or	%r5,%r2,0x20
	subu	%r5,%r5,97
	cmp	%r4,%r5,6
	bb1	hs,%r4,bad_number
	addu	%r5,%r5,10
add_digit:
	extu	%r4,%r3,4<28>
	bcnd	ne0,%r4,bad_number
	mak	%r3,%r3,0<4>
	or	%r3,%r3,%r5
	addu	%r27,%r27,1
	ld.bu	%r2,%r27,0
	cmp	%r4,%r2,32
	bb1	hi,%r4,next_digit
	jmp	%r30
bad_number:
	bsr	say
	.asciz	"Expected a hexadecimal number of up to eight digits\n"
	.balign	4
	br	prompt
