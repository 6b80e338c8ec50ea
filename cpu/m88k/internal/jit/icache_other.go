//go:build !arm64

package jit

// syncInstructionCache does nothing here, because x86 keeps that cache coherent.
func syncInstructionCache(_, _ uintptr) {}
