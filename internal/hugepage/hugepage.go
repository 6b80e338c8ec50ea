// Package hugepage asks the host for huge pages, which save it most of its page
// faults and TLB misses. In a virtual machine those are most of a short run.
package hugepage

import "unsafe"

const (
	size = 2 << 20
	// Large is the least that Go places at the end of its heap, and not among
	// objects of the same size.
	Large = 64 << 10
	// heapChunk is how much the Go runtime maps at a time.
	heapChunk = 4 << 20
)

// Make returns zeroed memory. If that is Large, it and the heap around it get huge
// pages, since what is allocated next will be there.
func Make[T any](length int) []T {
	memory := make([]T, length)
	if uintptr(length)*unsafe.Sizeof(memory[0]) >= Large {
		start := uintptr(unsafe.Pointer(&memory[0]))
		advise(start&^(size-1), (start+uintptr(length)*unsafe.Sizeof(memory[0])+heapChunk-1)&^(heapChunk-1))
	}
	return memory
}
