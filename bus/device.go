package bus

import (
	"slices"

	"aviion/addr"
)

// Device answers bus cycles in a window of the address space. Offsets count
// from the window's base and are multiples of the size. A value is in the low
// bytes. False means a bus error.
type Device interface {
	Load(offset uint32, size Size) (uint32, bool)
	Store(offset uint32, size Size, value uint32) bool
	// Peek returns what Load would, and changes nothing.
	Peek(offset uint32, size Size) (uint32, bool)
}

// Window is where a device answers.
type Window struct {
	base   addr.Physical
	size   uint32
	device Device
	bus    *Bus
}

// routes remembers which window answered each of some recent addresses.
type routes [64]struct {
	address addr.Physical
	window  *Window
}

// Map puts a device on the bus. Where windows overlap, RAM wins, and then the
// window that was mapped first.
func (b *Bus) Map(base addr.Physical, size uint32, device Device) *Window {
	w := &Window{base, size, device, b}
	b.windows = append(b.windows, w)
	return w
}

// Devices returns what is on the bus, in the order in which it was mapped.
func (b *Bus) Devices() (devices []Device) {
	for _, w := range b.windows {
		devices = append(devices, w.device)
	}
	return devices
}

// Windows returns where each of the Devices answers.
func (b *Bus) Windows() []*Window { return slices.Clone(b.windows) }

// Extent returns the window's addresses, and its device.
func (w *Window) Extent() (base addr.Physical, size uint32, _ Device) {
	return w.base, w.size, w.device
}

// Occupied reports whether RAM or a device's window has any of the n bytes at a.
func (b *Bus) Occupied(a addr.Physical, n uint32) bool {
	return b.InRAM(a, 1) || slices.ContainsFunc(b.windows, func(w *Window) bool { return uint32(a-w.base) < w.size || uint32(w.base-a) < n })
}

// Move gives the window a new base.
func (w *Window) Move(base addr.Physical) { w.base, w.bus.routes = base, routes{} }

func (b *Bus) find(a addr.Physical) *Window {
	r := &b.routes[(a>>2^a>>9)%addr.Physical(len(b.routes))]
	if r.address != a || r.window == nil {
		r.address, r.window = a, b.search(a)
	}
	return r.window
}

func (b *Bus) search(a addr.Physical) *Window {
	for _, w := range b.windows {
		if uint32(a-w.base) < w.size {
			return w
		}
	}
	return nil
}

// Memory is a device that is plain storage, such as a card's own RAM.
type Memory []byte

// Load implements Device.
func (m Memory) Load(offset uint32, size Size) (uint32, bool) { return m.Peek(offset, size) }

// Peek implements Device.
func (m Memory) Peek(offset uint32, size Size) (uint32, bool) {
	if !m.holds(offset, size) {
		return 0, false
	}
	return get(m[offset:], size), true
}

// Store implements Device.
func (m Memory) Store(offset uint32, size Size, value uint32) bool {
	if !m.holds(offset, size) {
		return false
	}
	put(m[offset:], size, value)
	return true
}

func (m Memory) holds(offset uint32, size Size) bool {
	return uint64(offset)+uint64(size) <= uint64(len(m))
}

// Lane picks out of a word-wide register the bytes that a cycle addresses.
func Lane(register, offset uint32, size Size) uint32 {
	return register >> laneShift(offset, size) & size.mask()
}

// Merge returns a word-wide register with the bytes that a cycle addresses
// replaced by value.
func Merge(register, offset uint32, size Size, value uint32) uint32 {
	shift := laneShift(offset, size)
	return register&^(size.mask()<<shift) | (value&size.mask())<<shift
}

func laneShift(offset uint32, size Size) uint32 { return 8 * (4 - uint32(size) - offset&3) }
