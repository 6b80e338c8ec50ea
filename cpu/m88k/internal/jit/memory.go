package jit

import (
	"os"
	"runtime"
	"unsafe"
)

const alignment = 64

// codeMemory is host memory that is either writable or executable, never both.
type codeMemory struct {
	bytes []byte
	used  int
}

// newCodeMemory returns nil if the host refuses.
func newCodeMemory(size int) *codeMemory {
	bytes, err := reserve(size)
	if err != nil {
		return nil
	}
	m := &codeMemory{bytes: bytes}
	runtime.AddCleanup(m, release, bytes)
	return m
}

func (m *codeMemory) free() int { return len(m.bytes) - alignment - m.used }

// next returns where add will put code.
func (m *codeMemory) next() uintptr { return uintptr(unsafe.Pointer(&m.bytes[m.used])) }

func (m *codeMemory) add(code []byte) error {
	pages := m.bytes[m.used&^(os.Getpagesize()-1) : m.used+len(code)]
	if err := protect(pages, true); err != nil {
		return err
	}
	m.used += (copy(m.bytes[m.used:], code) + alignment - 1) &^ (alignment - 1)
	return protect(pages, false)
}
