; domainos.h for the assembler. See docs/guides/three-systems.md.

	.ifndef	DOMAINOS_INC
DOMAINOS_INC=1

	.include "bcs.inc"

PROT_EXEC = 1
PROT_WRITE = 2
PROT_READ = 4

MAP_FILE = 1
MAP_ANON = 2
MAP_TYPE = 0xf
MAP_PRIVATE = 0
MAP_SHARED = 0x10
MAP_FIXED = 0x20
MAP_INHERIT = 0x40
MAP_HASSEMAPHORE = 0x80
MAP_NOEXTEND = 0x100

SEGMENT = 524288

	.endif
