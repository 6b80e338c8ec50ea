| The firmware of the AViiON 4600.

	.set	MODEL, 0x4600
	.set	CPUID, 0x7930

	.include "scm.s"
	.include "ncr53c700.s"
	.include "processors.s"
