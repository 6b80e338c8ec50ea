package devicetest

import "errors"

// Medium is a SCSI drive's medium, in memory.
type Medium struct {
	Bytes             []byte
	Protected, Broken bool
}

// NewMedium returns a medium whose bytes repeat every 251, so that no two blocks
// near each other are alike.
func NewMedium(size int) *Medium {
	m := &Medium{Bytes: make([]byte, size)}
	for i := range m.Bytes {
		m.Bytes[i] = byte(i % 251)
	}
	return m
}

// Size implements scsi.Medium.
func (m *Medium) Size() int64 { return int64(len(m.Bytes)) }

// ReadOnly implements scsi.Medium.
func (m *Medium) ReadOnly() bool { return m.Protected }

// Read implements scsi.Medium. It panics beyond the end.
func (m *Medium) Read(data []byte, offset int64) error {
	copy(data, m.Bytes[offset:][:len(data)])
	return m.Sync()
}

// Write implements scsi.Medium. It panics beyond the end.
func (m *Medium) Write(data []byte, offset int64) error {
	copy(m.Bytes[offset:][:len(data)], data)
	return m.Sync()
}

// Sync implements scsi.Medium.
func (m *Medium) Sync() error {
	if m.Broken {
		return errors.New("broken")
	}
	return nil
}
