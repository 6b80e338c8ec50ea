; DG/UX's kernel calls a handler as a C function, so no trampoline is needed.

	.include "../syscall.inc"

	syscall	sigaction, 128, 235
