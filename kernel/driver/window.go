package driver

import "aviion/addr"

// Window is a Go driver that lets programs map a range of physical addresses. The
// offset given to mmap counts from Base.
type Window struct {
	Name string // of its node
	Base addr.Physical
	Size uint32
}

// Init implements Driver.
func (w *Window) Init(c *Call) error { return c.CreateNode(w.Name, 0) }

// Mmap implements Mapper.
func (w *Window) Mmap(c *Call, m Mapping) error {
	if m.Offset > w.Size || m.Bytes > w.Size-m.Offset {
		return ENXIO
	}
	return Err(c.VM().MapPhysicalMemory(m.Address, w.Base+addr.Physical(m.Offset), m.Bytes, m.Protection, m.Sharing, 0))
}
