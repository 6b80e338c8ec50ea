; DG/UX's memory calls.

	.include "../syscall.inc"

	syscall	memcntl, 128, 211
	syscall	mmap, 128, 218
	syscall	munmap, 128, 219
	syscall	mprotect, 128, 220
	syscall	stkprotect, 128, 274
