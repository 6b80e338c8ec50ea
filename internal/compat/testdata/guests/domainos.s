; Domain/OS's regions: one that extends its file, and one that outlasts exec.

	.include "program.inc"
	.include "domainos.inc"

RW = PROT_READ+PROT_WRITE

	cmp	r2,r2,1
	bb1	gt,r2,executed
	put	arg,PAGE
	must	dom_mmap,0,arg,RW,MAP_ANON+MAP_SHARED+MAP_INHERIT,-1
	put	r2,4321
	must	open,:growing,CREATE,0644
	keep	growing
	must	write,growing,:start,5
	put	arg,4*PAGE
	must	dom_mmap,0,arg,RW,MAP_FILE+MAP_SHARED,growing
	or	r14,r0,r2
	addu	r15,r14,PAGE
	put	r15,15
	checkpoint

	quote	"mapped:",r14
	dump	"stored:",r15
	show	dom_msync,r14,4*PAGE
	show	lseek,growing,0,2
	addu	r15,r15,PAGE
	put	r15,16
	put	arg,2*PAGE
	show	dom_mremap,r14,arg,PAGE
	dump	"remapped:",r2
	show	dom_munmap,r2,PAGE
	show	lseek,growing,0,2
	put	arg,:domainos,:again,0
	must	execve,:domainos,arg,0
executed:
	dump	"inherited:",0x80000000
	try	exit,0
