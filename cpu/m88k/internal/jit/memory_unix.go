//go:build unix

package jit

import "golang.org/x/sys/unix"

const haveCodeMemory = true

func reserve(size int) ([]byte, error) {
	return unix.Mmap(-1, 0, size, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
}

func release(memory []byte) { _ = unix.Munmap(memory) }

func protect(pages []byte, writable bool) error {
	if writable {
		return unix.Mprotect(pages, unix.PROT_READ|unix.PROT_WRITE)
	}
	return unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC)
}
