; A run with --uid, --cwd, --env, --acc-plock and arguments, on a read-only root.

	.include "program.inc"

	or	r14,r0,r3
	cat	0				; meets the end of the input
	checkpoint
	cat	0
	ld	r2,r14,4
	quote	"argv[1]",r2
	show	getuid
	show	getgid
	show	setuid,0
	show	plock,DATLOCK
	show	open,:../text,O_RDONLY
	or	r14,r0,r2
	cat	r14
	must	fstat,r14,buf
	dump	"mode, links and owners:",buf+8,4
	show	mkdir,:new,0755
	show	time
	try	exit,0
