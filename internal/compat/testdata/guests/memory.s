; DG/UX's mappings and locks, in a machine so small that pages are in swap.

	.include "program.inc"
	.include "dgux.inc"

RW = PROT_READ+PROT_WRITE
HEAP = 0x600000

	.macro	map register, pages, protection, flags, fd, offset=0
	must	mmap,0,\pages*PAGE,\protection,\flags,\fd,\offset
	or	\register,r0,r2
	.endm

	.macro	file name, path
	must	open,\path,CREATE,0644
	keep	\name
	must	write,\name,buf,3*PAGE
	.endm

	new_pipe gate
	touch	buf,3
	file	shared,:shared
	file	closed,:closed
	file	nameless,:nameless
	must	open,:/dev/zero,O_RDWR
	keep	zero
	must	open,:closed,O_RDONLY
	keep	read_only
	map	r14,4,RW,MAP_SHARED,shared
	map	r15,2,RW,MAP_PRIVATE,shared,PAGE
	map	r16,1,RW,MAP_SHARED,closed
	map	r17,1,RW,MAP_SHARED,nameless
	map	r18,2,RW,MAP_SHARED,zero
	map	r19,3,RW,MAP_PRIVATE,zero
	map	r20,1,PROT_READ,MAP_SHARED,read_only
	must	close,closed
	must	close,nameless
	must	unlink,:nameless
	put	r15,15
	put	r18,18
	touch	r19,3
	must	memcntl,r19,PAGE,MC_LOCK
	addu	r21,r19,PAGE
	must	mprotect,r21,PAGE,PROT_NONE
	must	brk,HEAP+300*PAGE
	subu	r22,r31,10*PAGE
	touch	r22,8

	child	sharer
	must	memcntl,0,0,MC_LOCKAS,MCL_FUTURE
	must	close,gate_w
	must	read,gate_r,buf,1
	dump	"the child's shared page:",r18,2
	dump	"the child's private page:",r15,2
	map	r21,1,RW,MAP_PRIVATE,zero
	show	page_state,r21
	endchild
	settle
	touch	HEAP,300
; These stores are in memory only when the machine is saved.
	put	r14,14
	put	r16,16
	put	r17,17
	must	stkprotect,RW
	checkpoint

	.irp	page, r14,r15,r16,r17,r18,r19,r20,r22,HEAP
	show	page_state,\page
	dump	" ",\page
	.endr
	fetch	1,read,read_only,buf,4
	show	mprotect,r20,PAGE,RW
	show	write,1,r21,1			; EFAULT
	must	mprotect,r21,PAGE,RW
	sum	"private",r19,3
	sum	"stack",r22,8
	sum	"heap",HEAP,300
; The private mapping's second page is still the file's.
	must	lseek,shared,2*PAGE,0
	put	arg,99
	must	write,shared,arg,4
	addu	r2,r15,PAGE
	dump	"after a write:",r2
	put	r14,14,140
	put	r16,16,160
	put	r17,17,170
	put	r18,18,180
	put	r15,15,150
	show	memcntl,r14,3*PAGE,MC_SYNC,MS_SYNC
	show	memcntl,r17,PAGE,MC_SYNC,MS_INVALIDATE
	dump	"nameless:",r17,2
	show	memcntl,r19,PAGE,MC_SYNC,MS_INVALIDATE	; EBUSY
	show	munmap,r16,PAGE
	must	close,gate_w
	reap	sharer
	show	brk,HEAP
	show	page_state,HEAP+PAGE
	map	r21,1,RW,MAP_PRIVATE,zero
	value	"next mapping",r21
	catch	SIGBUS,0,past_the_end
	addu	r2,r14,3*PAGE
	ld	r2,r2,0
	try	exit,1

past_the_end:
	value	"past the end of the file:",r2
	try	exit,0
