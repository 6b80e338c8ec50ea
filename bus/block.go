package bus

import (
	"aviion/addr"
	"aviion/event"
)

// Read fills data from a. Outside RAM it goes a byte at a time, and stops at
// the first bus error.
func (b *Bus) Read(by event.Master, a addr.Physical, data []byte) bool {
	if n := uint32(len(data)); b.InRAM(a, n) {
		b.snoop(by, a, n, false)
		copy(data, b.ram[a:])
		b.Touched(by, a, n, false)
		return true
	}
	for i := range data {
		value, ok := b.Load(by, a+addr.Physical(i), Byte)
		if !ok {
			return false
		}
		data[i] = byte(value)
	}
	return true
}

// Write copies data to a. Outside RAM it goes a byte at a time, and stops at
// the first bus error.
func (b *Bus) Write(by event.Master, a addr.Physical, data []byte) bool {
	if n := uint32(len(data)); b.InRAM(a, n) {
		b.snoop(by, a, n, true)
		b.beforeWrite(a, n)
		copy(b.ram[a:], data)
		b.Touched(by, a, n, true)
		return true
	}
	for i, value := range data {
		if !b.Store(by, a+addr.Physical(i), Byte, uint32(value)) {
			return false
		}
	}
	return true
}

// Zero clears n bytes of RAM.
func (b *Bus) Zero(by event.Master, a addr.Physical, n uint32) bool {
	if !b.InRAM(a, n) {
		return false
	}
	b.snoop(by, a, n, true)
	b.beforeWrite(a, n)
	clear(b.ram[a:][:n])
	b.Touched(by, a, n, true)
	return true
}

// Copy moves n bytes within RAM.
func (b *Bus) Copy(by event.Master, to, from addr.Physical, n uint32) bool {
	if !b.InRAM(to, n) || !b.InRAM(from, n) {
		return false
	}
	b.snoop(by, from, n, false)
	b.Touched(by, from, n, false)
	return b.Write(by, to, b.ram[from:][:n])
}

// DMARead is Read by the named device.
func (b *Bus) DMARead(device string, a addr.Physical, data []byte) bool {
	b.emitDMA(device, a, len(data), false)
	return b.Read(event.ByDMA, a, data)
}

// DMAWrite is Write by the named device.
func (b *Bus) DMAWrite(device string, a addr.Physical, data []byte) bool {
	b.emitDMA(device, a, len(data), true)
	return b.Write(event.ByDMA, a, data)
}

func (b *Bus) emitDMA(device string, a addr.Physical, n int, write bool) {
	if b.events.Wants(event.KindDMA) {
		b.events.Emit(&event.DMA{Device: device, Address: a, Length: uint32(n), Write: write})
	}
}
