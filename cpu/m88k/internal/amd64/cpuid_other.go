//go:build !amd64

package amd64

func cpuid(uint32) (eax, ebx, ecx uint32) { return 0, 0, 0 }
