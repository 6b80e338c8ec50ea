; A program's entry. The kernel leaves argc, argv and envp in r2 to r4.

	.text
	.globl	_start
	.type	_start,@function
_start:	clr	r31,r31,4<0>
	subu	r31,r31,32
	or	r30,r0,0
	bsr	__start_main
