// Package hugepage asks the host for huge pages, which save it most of its page
// faults and TLB misses. In a virtual machine those are most of a short run.
package hugepage

import "unsafe"

const (
	size = 2 << 20
	// heapChunk is how much the Go runtime maps at a time.
	heapChunk = 4 << 20
)

// Make returns zeroed memory. The part of the heap around it gets huge pages too,
// since what is allocated next will be there.
func Make(length int) []byte {
	memory := make([]byte, length)
	if length > 0 {
		start := uintptr(unsafe.Pointer(&memory[0]))
		advise(start&^(size-1), (start+uintptr(length)+heapChunk-1)&^(heapChunk-1))
	}
	return memory
}
