// Package bus is the physical address space: RAM from address 0, devices above
// it, and a bus error wherever nothing answers. It is big-endian.
package bus

import (
	"encoding/binary"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/hugepage"
)

// Size is the width of one bus cycle in bytes.
type Size uint8

// The widths.
const (
	Byte Size = 1
	Half Size = 2
	Word Size = 4
)

// Bus joins RAM and devices. Each method that returns a bool returns false for
// a bus error.
type Bus struct {
	ram []byte `state:"ram"`

	events  *event.Stream `state:"-"`
	windows []*Window     `state:"-"`
	routes  routes        `state:"-"`
	caches  []Cache       `state:"-"`
	guards  guards        `state:"-"`
}

// New returns a bus with the given amount of zeroed RAM, in whole pages.
func New(ramSize uint32, events *event.Stream) *Bus {
	frames := ramSize / addr.PageSize
	return &Bus{
		ram:    hugepage.Make[byte](int(frames * addr.PageSize)),
		events: events,
		guards: guards{onRAM: make([]Guard, frames), decoders: make([]uint8, frames)},
	}
}

// RAM returns the memory itself, for reading. A write to it bypasses all
// guards, so only an execution engine may make one, and only to an unguarded
// frame.
func (b *Bus) RAM() []byte { return b.ram }

// InRAM reports whether all of the n bytes at a are RAM.
func (b *Bus) InRAM(a addr.Physical, n uint32) bool {
	return uint64(a)+uint64(n) <= uint64(len(b.ram))
}

// Load reads an aligned value.
func (b *Bus) Load(by event.Master, a addr.Physical, size Size) (uint32, bool) {
	b.snoop(by, a, uint32(size), false)
	value, ok := uint32(0), false
	if b.InRAM(a, uint32(size)) {
		value, ok = get(b.ram[a:], size), true
	} else if w := b.find(a); w != nil {
		value, ok = w.device.Load(uint32(a-w.base), size)
		value &= size.mask()
	}
	if ok {
		b.Touched(by, a, uint32(size), false)
	}
	return value, ok
}

// Store writes the low bytes of value to an aligned address.
func (b *Bus) Store(by event.Master, a addr.Physical, size Size, value uint32) bool {
	b.snoop(by, a, uint32(size), true)
	if b.InRAM(a, uint32(size)) {
		b.beforeWrite(a, uint32(size))
		put(b.ram[a:], size, value)
	} else if w := b.find(a); w == nil || !w.device.Store(uint32(a-w.base), size, value&size.mask()) {
		return false
	}
	b.Touched(by, a, uint32(size), true)
	return true
}

// PeekMemory returns what Load would, bypassing any cache, without side
// effects.
func (b *Bus) PeekMemory(a addr.Physical, size Size) (uint32, bool) {
	if b.InRAM(a, uint32(size)) {
		return get(b.ram[a:], size), true
	}
	if w := b.find(a); w != nil {
		value, ok := w.device.Peek(uint32(a-w.base), size)
		return value & size.mask(), ok
	}
	return 0, false
}

func (s Size) mask() uint32 { return 1<<(8*s) - 1 }

func get(from []byte, size Size) uint32 {
	switch size {
	case Word:
		return binary.BigEndian.Uint32(from)
	case Half:
		return uint32(binary.BigEndian.Uint16(from))
	default:
		return uint32(from[0])
	}
}

func put(to []byte, size Size, value uint32) {
	switch size {
	case Word:
		binary.BigEndian.PutUint32(to, value)
	case Half:
		binary.BigEndian.PutUint16(to, uint16(value))
	default:
		to[0] = byte(value)
	}
}
