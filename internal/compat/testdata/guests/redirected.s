; Standard streams that are regular files.

	.include "program.inc"

	cat	0,4
	must	dup,0
	keep	copy
	checkpoint
	show	lseek,0,6,0
	cat	copy,3
	show	lseek,0,0,1
	fetch	1,ioctl,0,FIONREAD,buf
	must	fstat,0,buf
	dump	"mode:",buf+8
	dump	"size:",buf+28
	cat	0
	cat	0
	show	lseek,copy,-2,2
	cat	0
	try	exit,0
