//go:build !amd64

package amd64

import "aviion/cpu/m88k/internal/native"

func enter(*native.Frame, uintptr) uint32 { panic("amd64 code cannot run on this host") }

func cpuid(uint32) (eax, ebx, ecx uint32) { return 0, 0, 0 }
