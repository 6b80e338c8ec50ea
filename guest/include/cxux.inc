; cxux.h for the assembler. See docs/guides/three-systems.md.

	.ifndef	CXUX_INC
CXUX_INC=1

	.include "bcs.inc"

PROT_NONE = 0
PROT_READ = 1
PROT_WRITE = 2
PROT_EXEC = 4

MAP_SHARED = 1
MAP_PRIVATE = 2
MAP_FIXED = 0x10

MCL_CURRENT = 1
MCL_FUTURE = 2

	.endif
