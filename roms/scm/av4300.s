| The firmware of the AViiON 4300. Stored traces run this very image, so a change
| to the shared sources must leave it as it is.

	.set	MODEL, 0x4300
	.set	CPUID, 0x7932

	.include "scm.s"
	.include "aic6250.s"
