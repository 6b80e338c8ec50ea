; Standard input that is a pipe. It is saved with a byte read ahead, and again while all wait for more.

	.include "program.inc"

	cat	0,3
	put	buf,0,POLLIN
	show	poll,buf,1,-1
	checkpoint AHEAD
	cat	0,4
	child	in_poll
	put	buf,0,POLLIN
	must	poll,buf,1,-1
	endchild
	say	"SAVE"
	cat	0,4
	reap	in_poll
	cat	0
	cat	0
	show	lseek,0,0,0
	fetch	3,fstat,0,buf
	try	exit,0
