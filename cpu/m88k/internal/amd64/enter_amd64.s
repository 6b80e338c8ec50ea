#include "textflag.h"

// Generated code may change every register but SP. Go's ABI0 expects that of all
// but BP, which the assembler saves because this function has a frame.
//
// func enter(f *native.Frame, code uintptr) uint32
TEXT ·enter(SB), NOSPLIT, $16-20
	MOVQ code+8(FP), AX
	MOVQ f+0(FP), BP
	CALL AX
	MOVL AX, ret+16(FP)
	RET
