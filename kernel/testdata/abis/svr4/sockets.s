	; socketpair is the BCS's, and its descriptors work with trap 451.
	or r2,r0,1
	or r3,r0,1
	or r4,r0,0
	li r5,buf
	or r8,r0,1
	or r9,r0,99
	tb0 0,r0,449
	br failed
	sys 4,3,master,4
	sys 3,4,buf,9
	want 4
	sys 5,master,2
	sys 5,slave,2
	sys 54,6,0x402474c0,buf ; tcgetattr
	want 0
	sys 4,6,master,3
	sys 3,5,buf,9
	want 3
	sys 1

	.data
master: .asciz "/dev/ptyp0"
slave: .asciz "/dev/ttyp0"
	.align 4
buf: .space 128
