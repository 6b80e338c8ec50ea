; CX/UX's shared memory objects and nested locks.

	.include "program.inc"
	.include "cxux.inc"

RW = PROT_READ+PROT_WRITE

	new_pipe gate
	child	owner
	must	setgid,20
	must	setuid,10
	must	shm_open,:/closed,CREATE,0640
	must	write,r2,:unopened,8
	endchild
	reap	owner
	must	shm_open,:/named,CREATE,0600
	keep	named
	must	ftruncate,named,2*PAGE
	must	write,named,:object,6
	must	lseek,named,2,0
	must	cx_mmap,0,2*PAGE,RW,MAP_SHARED,named
	or	r14,r0,r2
	must	mlock,r14,PAGE
	must	mlock,r14,PAGE
	must	shm_open,:/nameless,CREATE,0600
	keep	nameless
	must	write,nameless,:nameless,8
	must	shm_unlink,:/nameless
	must	open,:file,CREATE,0644
	keep	file
	must	write,file,:file,4
	must	cx_mmap,0,PAGE,RW,MAP_SHARED,file
	or	r16,r0,r2
	must	mlock,r16,PAGE
	child	locker
	must	mlockall,MCL_FUTURE
	must	close,gate_w
	must	read,gate_r,buf,1
	quote	"the child sees",r14
	must	cx_mmap,0,PAGE,RW,MAP_SHARED,nameless
	quote	"and",r2
	show	page_state,r2
	endchild
	settle
	checkpoint

	show	page_state,r16
	quote	"locked",r16
	cat	named,4
	fetch	8,fstat,named,buf
	show	shm_open,:/closed,O_RDONLY
	or	r15,r0,r2
	cat	r15
	fetch	8,fstat,r15,buf
	show	shm_open,:/nameless,O_RDONLY
	must	lseek,nameless,0,0
	cat	nameless
	must	shm_open,:/named,O_RDWR
	must	write,r2,:OB,2
	must	close,gate_w
	reap	locker
	.rept	2
	show	page_state,r14
	show	munlock,r14,PAGE
	.endr
	show	cx_munmap,r14,PAGE
	addu	r14,r14,PAGE
	show	page_state,r14
	try	exit,0
