	.include "../syscall.inc"

	syscall	fsync, 128, 136
