package jit

// syncInstructionCache makes the code from start up to end safe to execute.
func syncInstructionCache(start, end uintptr)
