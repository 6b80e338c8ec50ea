; Domain/OS's memory calls, and all of bcs.s. Run with --os domainos.

	.include "domainos.inc"
	.include "bcs.s"

	.text
	syscall	mmap, 128, 1100, return_null
	syscall	msync, 128, 1101
	syscall	munmap, 128, 1102
	syscall	mremap, 128, 1103, return_null
	syscall	mprotect, 128, 1104

return_null:
	or.u	r13,r0,hi16(errno)
	st	r2,r13,lo16(errno)
	jmp.n	r1
	or	r2,r0,0
