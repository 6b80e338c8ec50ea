; A process that sleeps in a driver written in Go.

	.include "program.inc"

	must	open,:/dev/gate,O_RDWR
	keep	gate
	child	sleeper
	show	ioctl,gate,1
	endchild
	settle
	checkpoint
	show	ioctl,gate,2
	reap	sleeper
	try	exit,0
