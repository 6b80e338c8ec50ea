package socket

import "aviion/kernel/internal/vfs"

// Rights are open files that travel with a message. A queue holds a reference to each.
type Rights []*vfs.File

func (r Rights) retained() Rights {
	for _, f := range r {
		f.Retain()
	}
	return r
}

// Release drops the references.
func (r Rights) Release() {
	for _, f := range r {
		f.Release()
	}
}

// control is rights that were sent on a stream.
type control struct {
	offset int    `state:"offset"` // of the data that came with them, in the receive queue
	rights Rights `state:"rights"`
}

// discardRights releases those that nobody received.
func (s *Socket) discardRights() {
	for _, c := range s.controls {
		c.rights.Release()
	}
	for _, d := range s.datagrams {
		d.rights.Release()
	}
}
