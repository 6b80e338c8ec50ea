; Pipes, and calls on several descriptors or buffers at once.

	.include "../syscall.inc"

	syscall	poll, 450, 36
	extension readv, 1, 17
	extension writev, 1, 18
	extension select, 1, 20

; The descriptors come back in r2 and r3. A trap keeps the other registers.
	public	pipe
	or	r5,r0,r2
	trap	450, 34
	st	r2,r5,0
	st	r3,r5,4
	jmp.n	r1
	or	r2,r0,0
