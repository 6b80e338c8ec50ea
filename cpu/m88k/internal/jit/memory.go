package jit

import (
	"os"
	"runtime"
	"unsafe"
)

// codeMemory is host memory that is either writable or executable, never both.
type codeMemory struct {
	bytes []byte
	used  int
}

func newCodeMemory(size int) (*codeMemory, error) {
	bytes, err := reserve(size)
	if err != nil {
		return nil, err
	}
	m := &codeMemory{bytes: bytes}
	runtime.AddCleanup(m, release, bytes)
	return m, nil
}

func (m *codeMemory) free() int { return len(m.bytes) - m.used }

// next returns where add will put code.
func (m *codeMemory) next() uintptr { return uintptr(unsafe.Pointer(&m.bytes[m.used])) }

func (m *codeMemory) add(code []byte) error {
	const alignment = 64
	pages := m.bytes[m.used&^(os.Getpagesize()-1) : m.used+len(code)]
	if err := protect(pages, true); err != nil {
		return err
	}
	m.used += (copy(m.bytes[m.used:], code) + alignment - 1) &^ (alignment - 1)
	return protect(pages, false)
}
