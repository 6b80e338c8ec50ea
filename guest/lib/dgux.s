; DG/UX's memory calls, and all of bcs.s.

	.include "dgux.inc"
	.include "bcs.s"

	.text
	syscall	getpagesize, 128, 122
	syscall	mmap, 128, 218
	syscall	munmap, 128, 219
	syscall	mprotect, 128, 220
	syscall	stkprotect, 128, 274

; The rest are memcntl. Each sets the command in r4 and its argument in r5.
	.globl	msync, mlock, munlock, mlockall, munlockall
msync:	or	r5,r0,r4
	br.n	every_page
	or	r4,r0,MC_SYNC

mlock:	or	r5,r0,0
	br.n	every_page
	or	r4,r0,MC_LOCK

munlock:
	or	r5,r0,0
	br.n	every_page
	or	r4,r0,MC_UNLOCK

mlockall:
	or	r5,r0,r2
	br.n	whole_space
	or	r4,r0,MC_LOCKAS

munlockall:
	or	r5,r0,0
	or	r4,r0,MC_UNLOCKAS
whole_space:
	or	r2,r0,0
	or	r3,r0,0
every_page:
	or	r6,r0,0
	or	r7,r0,0
	syscall	memcntl, 128, 211
