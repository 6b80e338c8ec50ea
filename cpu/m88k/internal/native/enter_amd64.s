#include "funcdata.h"
#include "textflag.h"

// Generated code comes back with SP and BP restored, and AX zero if it has finished.
//
// func Enter(start, resume uintptr, server func())
TEXT ·Enter(SB), 0, $8-24
	NO_LOCAL_POINTERS
	MOVQ  start+0(FP), AX
	CALL  AX
	TESTL AX, AX
	JEQ   finished
	MOVQ  server+16(FP), AX
	MOVQ  AX, 0(SP)
	CALL  ·callServer(SB)
	MOVQ  resume+8(FP), AX
	JMP   AX

finished:
	RET
