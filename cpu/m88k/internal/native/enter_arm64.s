#include "funcdata.h"
#include "textflag.h"

// Generated code never changes RSP, R18, g or R29. It comes back with R0 zero if
// it has finished. Each ISB is needed because the goroutine may now be on another
// core than the one that wrote the code.
//
// func Enter(start, resume uintptr, server func())
TEXT ·Enter(SB), 0, $16-24
	NO_LOCAL_POINTERS
	MOVD start+0(FP), R0
	ISB  $15
	CALL (R0)
	CBZ  R0, finished
	MOVD server+16(FP), R0
	MOVD R0, 8(RSP)
	CALL ·callServer(SB)
	MOVD resume+8(FP), R0
	ISB  $15
	JMP  (R0)

finished:
	RET
