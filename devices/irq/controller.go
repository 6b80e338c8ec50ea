package irq

import (
	"math/bits"

	"aviion/addr"
	"aviion/bus"
)

// Base is where an AViiON has the controller.
const Base addr.Physical = 0xfff84000

// ExtendedBase is where the 4600 has its second set of enables and status.
const ExtendedBase addr.Physical = 0xfff8e000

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
	maxProcessors = 4
	softwareBits  = 1<<Software0 | 1<<Software1
	latchedBits   = 1<<SYSFAIL | 1<<ACFail | 1<<Abort
)

// Controller is the interrupt logic of a board. It has no priorities and no
// vectors: a processor's pin is high while a source that it has enabled is.
type Controller struct {
	levels          uint32                    `state:"levels"`  // of the lines
	held            uint32                    `state:"held"`    // software interrupts, and latched sources
	enabled         uint32                    `state:"enabled"` // by processor 0
	enabledByOthers [maxProcessors - 1]uint32 `state:"enabledByOthers"`

	pins []Line `state:"-"` // by processor
	// partner is the 4600's other controller, which drives the same pins.
	partner *Controller `state:"-"`
	// extended marks the one of the two that has no latches and no software interrupts.
	extended bool `state:"-"`
}

// NewController returns the controller of a board with one processor, with every
// source disabled.
func NewController(pin Line) *Controller { return &Controller{pins: []Line{pin}} }

// NewPair returns the 4600's two controllers, for up to four processors. The first
// has eight software interrupts, and the enables of both can be read.
func NewPair(pins []Line) (main, extended *Controller) {
	main = &Controller{pins: pins}
	main.partner = &Controller{pins: pins, partner: main, extended: true}
	return main, main.partner
}

func (c *Controller) latched() uint32 {
	if c.extended {
		return 0
	}
	return latchedBits
}

// software returns the sources that a value of SETSWI or CLRSWI names.
func (c *Controller) software(word uint32) uint32 {
	if c.partner == nil {
		return word & softwareBits
	}
	return word&0x0f | word&0xf0<<20
}

func (c *Controller) enables(processor int) *uint32 {
	if processor == 0 {
		return &c.enabled
	}
	return &c.enabledByOthers[processor-1]
}

// Line returns the wire for one source. Only one device may drive it.
func (c *Controller) Line(s Source) Line {
	return func(asserted bool) {
		if asserted {
			c.held |= s.Bit() & c.latched() &^ c.levels
			c.levels |= s.Bit()
		} else {
			c.levels &^= s.Bit()
		}
		c.update()
	}
}

// Status returns IST.
func (c *Controller) Status() uint32 { return c.levels&^c.latched() | c.held }

// Enabled returns IEN0.
func (c *Controller) Enabled() uint32 { return c.enabled }

// EnabledBy returns the sources that a processor has enabled.
func (c *Controller) EnabledBy(processor int) uint32 { return *c.enables(processor) }

// Reset disables every source and clears the latches.
func (c *Controller) Reset() {
	c.held, c.enabled = 0, 0
	clear(c.enabledByOthers[:])
	c.update()
}

func (c *Controller) pending(processor int) bool { return c.Status()&*c.enables(processor) != 0 }

func (c *Controller) update() {
	for n, pin := range c.pins {
		pin.Set(c.pending(n) || c.partner != nil && c.partner.pending(n))
	}
}

// Load implements bus.Device.
func (c *Controller) Load(offset uint32, size bus.Size) (uint32, bool) { return c.Peek(offset, size) }

// Peek implements bus.Device. A write-only register reads as all ones.
func (c *Controller) Peek(offset uint32, size bus.Size) (uint32, bool) {
	value := ^uint32(0)
	switch register := offset &^ 3; {
	case register == IST:
		value = c.Status()
	case register == ISTATE:
		value = c.levels>>SYSFAIL&1 | c.levels>>ACFail<<1
	case register <= IENAll && bits.OnesCount32(register) == 1 && c.partner != nil:
		value = *c.enables(bits.TrailingZeros32(register / IEN0))
	}
	return bus.Lane(value, offset, size), c.answers(offset)
}

// Store implements bus.Device.
func (c *Controller) Store(offset uint32, size bus.Size, value uint32) bool {
	word := bus.Merge(0, offset, size, value)
	switch register := offset &^ 3; {
	case register <= IENAll:
		for n := range c.pins {
			if enables := c.enables(n); register&(IEN0<<n) != 0 {
				*enables = bus.Merge(*enables, offset, size, value)
			}
		}
	case c.extended:
	case register == SETSWI:
		c.held |= c.software(word)
	case register == CLRSWI:
		c.held &^= c.software(word)
	case register == CLRINT:
		c.held &^= word&1<<SYSFAIL | word>>1&3<<ACFail
	}
	c.update()
	return c.answers(offset)
}

func (c *Controller) answers(offset uint32) bool {
	register := offset &^ 3
	return register <= IST || !c.extended && register >= SETSWI && register <= CLRINT || c.partner == nil && register == scsiGlue
}
