//go:build unix

package jit

import (
	"os"

	"golang.org/x/sys/unix"
)

const haveCodeMemory = true

func mapCode(size int) (mapping, error) {
	if m, err := mapCodeFile(size); err == nil {
		return m, nil
	}
	return mapAnonymous(size)
}

// anonymous is memory whose protection is changed around each write.
type anonymous []byte

func mapAnonymous(size int) (mapping, error) {
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	return anonymous(memory), err
}

func (m anonymous) bytes() []byte { return m }
func (m anonymous) unmap()        { _ = unix.Munmap(m) }

func (m anonymous) write(code []byte, offset int) error {
	pages := m[offset&^(os.Getpagesize()-1) : offset+len(code)]
	if err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		return err
	}
	copy(m[offset:], code)
	return unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC)
}
