	.include "../syscall.inc"

	syscall	ftruncate, 128, 1002
