; dgux.h for the assembler. See docs/guides/three-systems.md.

	.ifndef	DGUX_INC
DGUX_INC=1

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

MC_SYNC = 1
MC_LOCK = 2
MC_UNLOCK = 3
MC_LOCKAS = 5
MC_UNLOCKAS = 6

MS_SYNC = 0
MS_ASYNC = 1
MS_INVALIDATE = 2

SHARED = 0x10
PRIVATE = 0x20
PROC_TEXT = 5
PROC_DATA = 7

	.endif
