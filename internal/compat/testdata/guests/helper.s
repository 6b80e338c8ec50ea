; The program that the others start. It reads descriptor 3, and prints who it is.

	.include "program.inc"

	or	r14,r0,r2
	or	r15,r0,r3
	cat	3
	value	"argc",r14
	ld	r2,r15,4
	quote	"argv[1]",r2
	must	getuid
	value	"users",r2,r3
	must	getgid
	value	"groups",r2,r3
	show	setuid,10
	show	setuid,30			; the saved ID
	show	setgid,20
	show	setgid,40
	try	exit,0
