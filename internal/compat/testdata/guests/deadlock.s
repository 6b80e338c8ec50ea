; A run that halts, because nothing can wake its one process.

	.include "program.inc"

	say	"pausing"
	try	pause
