package amd64

import "aviion/cpu/m88k/internal/native"

//go:noescape
func enter(f *native.Frame, code uintptr) uint32

func cpuid(leaf uint32) (eax, ebx, ecx uint32)
