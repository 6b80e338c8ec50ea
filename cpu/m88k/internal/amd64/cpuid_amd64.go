package amd64

func cpuid(leaf uint32) (eax, ebx, ecx uint32)
