; CX/UX's memory calls.

	.include "../syscall.inc"

	syscall	shm_open, 128, 1000
	syscall	shm_unlink, 128, 1001
	syscall	mmap, 128, 1003
	syscall	munmap, 128, 1004
	syscall	mlock, 128, 1005
	syscall	munlock, 128, 1006
	syscall	mlockall, 128, 1007
	syscall	munlockall, 128, 1008
