#include "textflag.h"

// This is the architecture's sequence for new code: clean the data cache, then
// invalidate the instruction cache, each to the point of unification and for all
// cores. It steps by the smallest line that the architecture allows, since macOS
// does not let a program read the real size, and cores of one chip may differ.
// The core that runs the code must still execute an ISB, which native.Enter does.
//
// func syncInstructionCache(start, end uintptr)
TEXT ·syncInstructionCache(SB), NOSPLIT, $0-16
	MOVD start+0(FP), R0
	MOVD end+8(FP), R1
	AND  $~15, R0
	MOVD R0, R2

clean:
	DC   CVAU, R2
	ADD  $16, R2
	CMP  R1, R2
	BLO  clean
	DSB  $0xb // ISH

invalidate:
	WORD $0xd50b7520 // IC IVAU, R0
	ADD  $16, R0
	CMP  R1, R0
	BLO  invalidate
	DSB  $0xb
	RET
