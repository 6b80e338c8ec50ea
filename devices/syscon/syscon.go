// Package syscon is the AViiON's system registers: the VME interrupter, the global
// registers that other VME masters would see, and the utility and processor
// control registers. The VME bus itself is empty.
package syscon

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/devices/irq"
)

// Base and Size give the window. Only the registers in it answer.
const (
	Base addr.Physical = 0xfff85000
	Size uint32        = 0x4000
)

// The registers' offsets.
const (
	regLevel  = 0x0000 // asks for a VME interrupt; the next seven acknowledge a level each
	regVector = 0x0020
	regGlobal = 0x1000 // eight bytes, at the odd addresses
	regUCSR   = 0x2000
	regBASAD  = 0x2004
	regGLBRES = 0x200c // a write resets the machine
	regCCSR   = 0x3000
	regError  = 0x3004
	regPCNFA  = 0x3008
	regPCNFB  = 0x300c
	regEXTAD  = 0x3010
	regEXTAM  = 0x3014
	regWHOAMI = 0x3018
	regWMAD   = 0x3020
	regRMAD   = 0x3024
	regWVAD   = 0x3028
	regRVAD   = 0x302c
)

const (
	ucsrPowerUp = 0x4000 // set by power-on alone, and cleared by the guest
	noAnswer    = 0x100  // to an acknowledge
	// WHOAMI has one of these, and a bit for the processor that reads it. Each processor has two CMMUs.
	oneProcessor, twoProcessors = 0xa0, 0x50
)

// Config is what the registers are connected to.
type Config struct {
	// Levels are the VME interrupts 1 to 7.
	Levels [7]irq.Line
	// Reset pulls the machine's reset line.
	Reset func()
	// Processor returns the number of the processor that is running. It is nil on a board with only one.
	Processor func() int
}

// Registers is the whole set.
type Registers struct {
	values map[uint32]uint32 `state:"values"` // by offset

	config Config `state:"-"`
}

// New returns the registers as they are at power-on.
func New(config Config) *Registers {
	return &Registers{values: map[uint32]uint32{regUCSR: ucsrPowerUp}, config: config}
}

// Reset clears the registers.
func (r *Registers) Reset() {
	clear(r.values)
	r.update()
}

func (r *Registers) update() {
	for i, line := range r.config.Levels {
		line.Set(r.values[regLevel] == uint32(i+1))
	}
}

// writable returns the bits that a register keeps, and whether there is one.
func writable(register uint32) (bits uint32, exists bool) {
	switch register {
	case regLevel:
		return 7, true
	case regVector, regBASAD, regCCSR, regPCNFA, regPCNFB, regEXTAD, regEXTAM:
		return 0xff, true
	case regGlobal, regGlobal + 4, regGlobal + 8, regGlobal + 12:
		return 0x00ff00ff, true
	case regUCSR:
		return 0x7ff8, true
	case regWMAD, regWVAD:
		return ^uint32(0), true
	case regGLBRES, regError, regWHOAMI, regRMAD, regRVAD:
		return 0, true
	default:
		return 0, register < regVector
	}
}

func acknowledges(register uint32) bool { return register > regLevel && register < regVector }

// Peek implements bus.Device.
func (r *Registers) Peek(offset uint32, size bus.Size) (uint32, bool) {
	register := offset &^ 3
	value := r.values[register]
	switch {
	case register == regWHOAMI && r.config.Processor == nil:
		value = oneProcessor | 1
	case register == regWHOAMI:
		value = twoProcessors | 1<<r.config.Processor()
	case register == regRMAD || register == regRVAD:
		value = r.values[register-4]
	case acknowledges(register) && r.values[regLevel] == register/4:
		value = r.values[regVector]
	case acknowledges(register):
		value = noAnswer | 0xff
	}
	_, exists := writable(register)
	return bus.Lane(value, offset, size), exists
}

// Load implements bus.Device.
func (r *Registers) Load(offset uint32, size bus.Size) (uint32, bool) {
	value, ok := r.Peek(offset, size)
	if acknowledges(offset&^3) && r.values[regLevel] == offset/4 {
		delete(r.values, regLevel)
		r.update()
	}
	return value, ok
}

// Store implements bus.Device.
func (r *Registers) Store(offset uint32, size bus.Size, value uint32) bool {
	register := offset &^ 3
	bits, exists := writable(register)
	if register == regUCSR {
		bits &= r.values[regUCSR] | ^uint32(ucsrPowerUp)
	}
	if register == regGLBRES {
		r.config.Reset()
	} else if bits != 0 {
		r.values[register] = bus.Merge(r.values[register], offset, size, value) & bits
		r.update()
	}
	return exists
}
