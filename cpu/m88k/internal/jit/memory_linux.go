package jit

import (
	"io"

	"golang.org/x/sys/unix"
)

// codeFile is a file in memory that is mapped only for execution. Writing to the
// file costs a small part of what changing a protection twice does.
type codeFile struct {
	anonymous
	fd        int
	populated int
}

func mapCodeFile(size int) (mapping, error) {
	fd, err := unix.MemfdCreate("aviion-code", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	m := &codeFile{fd: fd}
	err = unix.Ftruncate(fd, int64(size))
	if err == nil {
		m.anonymous, err = unix.Mmap(fd, 0, size, unix.PROT_READ|unix.PROT_EXEC, unix.MAP_SHARED)
	}
	if err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	return m, nil
}

func (m *codeFile) unmap() {
	m.anonymous.unmap()
	_ = unix.Close(m.fd)
}

func (m *codeFile) write(code []byte, offset int) error {
	// One call for many pages is cheaper than a page fault for each.
	const batch = 64 << 10
	for ; m.populated < offset+len(code); m.populated += batch {
		_ = unix.Madvise(m.anonymous[m.populated:min(m.populated+batch, len(m.anonymous))], unix.MADV_POPULATE_READ)
	}
	n, err := unix.Pwrite(m.fd, code, int64(offset))
	if err == nil && n < len(code) {
		return io.ErrShortWrite
	}
	return err
}
