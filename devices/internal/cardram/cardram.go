// Package cardram is a card's own memory. It takes no room in the host or in a
// snapshot until it is first written.
package cardram

import "aviion/bus"

// RAM is a bus.Device.
type RAM struct {
	size  uint32     `state:"size"`
	bytes bus.Memory `state:"bytes"` // nil while all zero
}

// New returns zeroed memory.
func New(size uint32) RAM { return RAM{size: size} }

// Bytes returns the memory itself, to be written.
func (r *RAM) Bytes() []byte {
	if len(r.bytes) == 0 {
		r.bytes = make(bus.Memory, r.size)
	}
	return r.bytes
}

// Copy returns a copy of n bytes from an offset.
func (r *RAM) Copy(offset, n uint32) []byte {
	data := make([]byte, n)
	if len(r.bytes) != 0 {
		copy(data, r.bytes[offset:])
	}
	return data
}

// Load implements bus.Device.
func (r *RAM) Load(offset uint32, size bus.Size) (uint32, bool) { return r.Peek(offset, size) }

// Peek implements bus.Device.
func (r *RAM) Peek(offset uint32, size bus.Size) (uint32, bool) {
	if len(r.bytes) == 0 {
		return 0, offset < r.size
	}
	return r.bytes.Peek(offset, size)
}

// Store implements bus.Device.
func (r *RAM) Store(offset uint32, size bus.Size, value uint32) bool {
	return bus.Memory(r.Bytes()).Store(offset, size, value)
}
