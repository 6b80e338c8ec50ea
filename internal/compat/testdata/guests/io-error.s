; An injected I/O error that has not yet happened: --io-error file-write:1:1.

	.include "program.inc"
	.include "dgux.inc"

	must	open,:file,CREATE,0644
	keep	file
	must	write,file,buf,PAGE
	must	mmap,0,PAGE,PROT_READ+PROT_WRITE,MAP_SHARED,file
	or	r14,r0,r2
	checkpoint
	.irp	n, 1,2,3
	put	r14,\n
	show	memcntl,r14,PAGE,MC_SYNC,MS_SYNC
	.endr
	try	exit,0
