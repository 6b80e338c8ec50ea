#include "funcdata.h"
#include "textflag.h"

// Generated code may change every register, and has this function's frame for its
// stack. Go's ABI0 expects only SP and BP back, and the assembler saves BP.
//
// func enter(f *native.Frame, code uintptr) uint32
TEXT ·enter(SB), 0, $4096-20 // callStack
	NO_LOCAL_POINTERS
	MOVQ code+8(FP), AX
	MOVQ f+0(FP), BP
	CALL AX
	MOVL AX, ret+16(FP)
	RET

// func cpuid(leaf uint32) (eax, ebx, ecx uint32)
TEXT ·cpuid(SB), NOSPLIT, $0-20
	MOVL leaf+0(FP), AX
	XORL CX, CX
	CPUID
	MOVL AX, eax+8(FP)
	MOVL BX, ebx+12(FP)
	MOVL CX, ecx+16(FP)
	RET
