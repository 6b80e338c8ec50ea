package irq

import (
	"aviion/addr"
	"aviion/bus"
)

// Base is where an AViiON has the controller.
const Base addr.Physical = 0xfff84000

// Size is the length of its window.
const Size = 0x100

// The registers' offsets.
const (
	// IEN0 enables sources for processor 0. Each of the address bits 5-2 selects
	// one processor's register, so IENAll writes all four.
	IEN0     = 0x04
	IENAll   = 0x3c
	IST      = 0x40 // every source that is asserted, enabled or not
	SETSWI   = 0x80
	CLRSWI   = 0x84
	ISTATE   = 0x88 // the current level of the three latched sources
	CLRINT   = 0x8c // clears their latches
	scsiGlue = 0xc0 // written before SCSI is used; its meaning is unknown
)

const (
	softwareBits = 1<<Software0 | 1<<Software1
	latchedBits  = 1<<SYSFAIL | 1<<ACFail | 1<<Abort
)

// Controller is the interrupt logic of a board with one processor. It has no
// priorities and no vectors: the pin is high while an enabled source is.
type Controller struct {
	levels  uint32 `state:"levels"` // of the lines
	held    uint32 `state:"held"`   // software interrupts, and latched sources
	enabled uint32 `state:"enabled"`

	pin Line `state:"-"`
}

// NewController returns a controller with every source disabled.
func NewController(pin Line) *Controller { return &Controller{pin: pin} }

// Line returns the wire for one source. Only one device may drive it.
func (c *Controller) Line(s Source) Line {
	return func(asserted bool) {
		if asserted {
			c.held |= s.Bit() & latchedBits &^ c.levels
			c.levels |= s.Bit()
		} else {
			c.levels &^= s.Bit()
		}
		c.update()
	}
}

// Status returns IST.
func (c *Controller) Status() uint32 { return c.levels&^latchedBits | c.held }

// Enabled returns IEN0, which the bus cannot read.
func (c *Controller) Enabled() uint32 { return c.enabled }

// Reset disables every source and clears the latches.
func (c *Controller) Reset() {
	c.held, c.enabled = 0, 0
	c.update()
}

func (c *Controller) update() { c.pin.Set(c.Status()&c.enabled != 0) }

// Load implements bus.Device.
func (c *Controller) Load(offset uint32, size bus.Size) (uint32, bool) { return c.Peek(offset, size) }

// Peek implements bus.Device. A write-only register reads as all ones.
func (c *Controller) Peek(offset uint32, size bus.Size) (uint32, bool) {
	value := ^uint32(0)
	switch offset &^ 3 {
	case IST:
		value = c.Status()
	case ISTATE:
		value = c.levels>>SYSFAIL&1 | c.levels>>ACFail<<1
	}
	return bus.Lane(value, offset, size), answers(offset)
}

// Store implements bus.Device.
func (c *Controller) Store(offset uint32, size bus.Size, value uint32) bool {
	word := bus.Merge(0, offset, size, value)
	switch register := offset &^ 3; {
	case register <= IENAll && register&IEN0 != 0:
		c.enabled = bus.Merge(c.enabled, offset, size, value)
	case register == SETSWI:
		c.held |= word & softwareBits
	case register == CLRSWI:
		c.held &^= word & softwareBits
	case register == CLRINT:
		c.held &^= word&1<<SYSFAIL | word>>1&3<<ACFail
	}
	c.update()
	return answers(offset)
}

func answers(offset uint32) bool {
	register := offset &^ 3
	return register <= IST || register >= SETSWI && register <= CLRINT || register == scsiGlue
}
