; The kernel starts a dynamically linked program here, with its libraries loaded and
; relocated. It leaves argc, argv, envp and the auxiliary vector in r2 to r5.

	.include "../syscall.inc"

	function __dl_entry
	subu	r31,r31,48
	st.d	r2,r31,32
	bsr.n	__dl_start
	st.d	r4,r31,40
	or	r10,r0,r2
	or	r6,r0,0			; a program registers this with atexit, if it is not 0
	ld.d	r2,r31,32
	ld.d	r4,r31,40
	jmp.n	r10
	addu	r31,r31,48

	function __dl_call
	trap	128, 998
	jmp	r1
