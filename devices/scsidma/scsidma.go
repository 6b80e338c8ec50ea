// Package scsidma is the AV400's DMA channel, which carries the SCSI chip's bytes
// to and from one page of memory at a time.
package scsidma

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/devices/irq"
)

// Base and Size give the channel's window.
const (
	Base addr.Physical = 0xfff8b000
	Size uint32        = 0x1c
)

// The registers.
const (
	regMap               = 0x00 // a page descriptor, as the CMMU has them
	regOffset            = 0x04
	regCount             = 0x08
	regDirection         = 0x0c // 1 is from memory
	regClearInvalid      = 0x10
	regClearWriteProtect = 0x14
	regStop              = 0x18 // 1 stops, 0 starts
)

const (
	mapValid    = 0x01
	mapReadOnly = 0x04
	mapBits     = 0xfffff085
	// The path is 16 bits wide, so these are even.
	offsetBits = 0x0ffe
	countBits  = 0x1ffe
)

// Config is what the channel is connected to.
type Config struct {
	Bus *bus.Bus
	// The interrupts: the count ran out; the page is not valid; it is read-only.
	Count, Invalid, WriteProtect irq.Line
	// Resume asks the SCSI chip to try again.
	Resume func()
}

// Channel is the one channel.
type Channel struct {
	page           uint32 `state:"page"`
	offset         uint32 `state:"offset"`
	count          uint32 `state:"count"`
	fromMemory     bool   `state:"fromMemory"`
	running        bool   `state:"running"`
	expired        bool   `state:"expired"`
	invalid        bool   `state:"invalid"`
	writeProtected bool   `state:"writeProtected"`

	config Config `state:"-"`
}

// New returns a stopped channel.
func New(config Config) *Channel { return &Channel{config: config} }

// Reset stops the channel and clears its registers.
func (c *Channel) Reset() {
	*c = Channel{config: c.config}
	c.update()
}

func (c *Channel) update() {
	c.config.Count.Set(c.expired)
	c.config.Invalid.Set(c.invalid)
	c.config.WriteProtect.Set(c.writeProtected)
}

// Room returns how many bytes the device may move now. Asking for a page that
// forbids it raises an interrupt, and holds the channel until that is cleared.
func (c *Channel) Room(toMemory bool) int {
	if !c.running || c.count == 0 || toMemory == c.fromMemory {
		return 0
	}
	if c.page&mapValid == 0 {
		c.invalid = true
	} else if toMemory && c.page&mapReadOnly != 0 {
		c.writeProtected = true
	}
	c.update()
	if c.invalid || c.writeProtected {
		return 0
	}
	return int(min(c.count, addr.PageSize-c.offset))
}

// Move reads or writes as many bytes as Room allowed, or fewer. Running off the
// page's end, or a bus error, makes the page invalid.
func (c *Channel) Move(data []byte, toMemory bool) {
	move := c.config.Bus.DMARead
	if toMemory {
		move = c.config.Bus.DMAWrite
	}
	c.invalid = !move("scsi", addr.Physical(c.page).Page()+addr.Physical(c.offset), data)
	c.count -= uint32(len(data))
	c.offset += uint32(len(data))
	if c.offset == addr.PageSize {
		c.offset, c.page = 0, c.page&^mapValid
	}
	// The channel stops when the count runs out, so that a partly programmed
	// transfer moves nothing.
	c.expired, c.running = c.count == 0, c.count != 0
	c.update()
}

// Load implements bus.Device.
func (c *Channel) Load(offset uint32, size bus.Size) (uint32, bool) { return c.Peek(offset, size) }

// Peek implements bus.Device.
func (c *Channel) Peek(offset uint32, size bus.Size) (uint32, bool) {
	return bus.Lane(c.register(offset&^3), offset, size), true
}

func (c *Channel) register(offset uint32) uint32 {
	switch {
	case offset == regMap:
		return c.page
	case offset == regOffset:
		return c.offset & offsetBits
	case offset == regCount:
		return c.count & countBits
	case offset == regDirection && c.fromMemory, offset == regStop && !c.running:
		return 1
	default:
		return 0
	}
}

// Store implements bus.Device.
func (c *Channel) Store(offset uint32, size bus.Size, value uint32) bool {
	value = bus.Merge(c.register(offset&^3), offset, size, value)
	switch offset &^ 3 {
	case regMap:
		c.page = value & mapBits
	case regOffset:
		c.offset = value & offsetBits
	case regCount:
		c.count, c.expired = value&countBits, false
	case regDirection:
		c.fromMemory = value&1 != 0
	case regClearInvalid:
		c.invalid = false
	case regClearWriteProtect:
		c.writeProtected = false
	case regStop:
		c.running, c.expired = value&1 == 0, false
	}
	c.update()
	if c.running {
		c.config.Resume()
	}
	return true
}
