; Domain/OS's memory calls.

	.include "../syscall.inc"

	syscall	msync, 128, 1101
	syscall	munmap, 128, 1102
	syscall	mprotect, 128, 1104

	public	mmap
	trap	128, 1100, return_null
	jmp	r1

	public	mremap
	trap	128, 1103, return_null
	jmp	r1

return_null:
	subu	r31,r31,48
	st	r1,r31,32
	bsr	__fail
	ld	r1,r31,32
	addu	r31,r31,48
	jmp.n	r1
	or	r2,r0,0
