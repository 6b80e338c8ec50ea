; Processes that sleep in each entry of gate-driver.s, and mappings of the built-in devices.

	.include "program.inc"
	.include "dgux.inc"
	.include "devices.inc"

RW = PROT_READ+PROT_WRITE

	must	open,:/dev/fb,O_RDWR
	keep	screen
	must	mmap,0,FB_SIZE,RW,MAP_SHARED,screen
	or	r14,r0,r2
	put	r14,0x01020304
	li	r15,FB_PALETTE
	addu	r15,r15,r14
	put	r15,0x123456
	must	open,:/dev/transfer,O_RDWR
	must	mmap,0,PAGE,RW,MAP_SHARED,3,PAGE
	or	r16,r0,r2
	put	r16,1616
	must	open,:/dev/gate,O_RDWR
	keep	gate
	must	lseek,gate,100,0
	catch	SIGUSR1

	child	in_open
	show	open,:/dev/gate,O_WRONLY
	endchild
	child	in_read
	cat	gate,15
	endchild
	child	in_readv
	put	arg,buf,5,buf+5,4
	try	readv,gate,arg,2
	print_read "readv"
	endchild
	child	in_signalled_write
	show	write,gate,buf,4
	endchild
	child	in_killed_write
	show	write,gate,buf,6
	endchild
	child	in_interrupted_read
	cat	gate,8
	endchild
	child	in_ioctl
	show	ioctl,gate,1,1234
	endchild
	child	in_failing_ioctl
	show	ioctl,gate,16
	endchild
	child	in_mmap
	show	mmap,0,PAGE,RW,MAP_SHARED,gate
	dump	"mapped:",r2
	endchild
	child	leaks_a_wire
	must	ioctl,gate,4,buf
	endchild
	settle
	must	open,:/dev/gate,O_RDWR+O_APPEND
	must	close,r2
; This page is unmapped while it is wired.
	must	open,:/dev/zero,O_RDWR
	keep	zero
	must	mmap,0,PAGE,RW,MAP_PRIVATE,zero
	or	r17,r0,r2
	must	ioctl,gate,4,r17
	must	munmap,r17,PAGE
	must	kill,in_signalled_write,SIGUSR1
	must	kill,in_killed_write,SIGKILL
	settle
	checkpoint

	dump	"pixels:",r14
	dump	"palette:",r15
	dump	"board:",r16
	show	ioctl,gate,8,r17
	must	kill,in_interrupted_read,SIGUSR1
	reap	in_interrupted_read
	must	ioctl,gate,2
	checkpoint RETURNED
	.irp	name, in_open,in_read,in_readv,in_signalled_write,in_killed_write,in_ioctl,in_failing_ioctl,in_mmap,leaks_a_wire
	reap	\name
	.endr
	show	lseek,gate,0,1
	fetch	7,fstat,gate,buf
	show	open,:/dev/resident,O_RDWR
	try	exit,5
