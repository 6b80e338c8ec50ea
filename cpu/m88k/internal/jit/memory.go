package jit

import (
	"runtime"
	"unsafe"
)

const alignment = 64

// mapping is executable memory that is never writable at the same time.
type mapping interface {
	bytes() []byte
	write(code []byte, offset int) error
	unmap()
}

// codeMemory hands out a mapping from its start.
type codeMemory struct {
	mapping
	used    int
	cleanup runtime.Cleanup
}

// newCodeMemory returns nil if the host refuses.
func newCodeMemory(size int) *codeMemory {
	mapped, err := mapCode(size)
	if err != nil {
		return nil
	}
	m := &codeMemory{mapping: mapped}
	m.cleanup = runtime.AddCleanup(m, mapping.unmap, mapped)
	return m
}

func (m *codeMemory) release() {
	m.cleanup.Stop()
	m.unmap()
}

func (m *codeMemory) free() int { return len(m.bytes()) - alignment - m.used }

// next returns where add will put code.
func (m *codeMemory) next() uintptr { return uintptr(unsafe.Pointer(&m.bytes()[m.used])) }

func (m *codeMemory) add(code []byte) error {
	if err := m.write(code, m.used); err != nil {
		return err
	}
	syncInstructionCache(m.next(), m.next()+uintptr(len(code)))
	m.used += (len(code) + alignment - 1) &^ (alignment - 1)
	return nil
}
