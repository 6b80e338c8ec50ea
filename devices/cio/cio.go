// Package cio is the Z8536 counter/timer and parallel port, which gives an
// AViiON its clock tick. No pin is wired but the interrupt, so the ports work as
// plain bit ports whose inputs are high.
package cio

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/bytewide"
	"aviion/devices/irq"
)

// Base and Size give the chip's window: the data of ports C, B and A, and then
// the control port.
const (
	Base addr.Physical = 0xfff83000
	Size uint32        = 0x10

	controlPort = 3
)

// The registers behind the control port. Registers of one kind are in the order
// port A, B and C, or counter 1, 2 and 3.
const (
	regMIC           = 0 // master interrupt control
	regMCC           = 1 // master configuration control
	regPortVector    = 2
	regCounterVector = 4
	regPortStatus    = 8
	regCounterStatus = 10
	regPortData      = 13
	regCount         = 16 // high byte, then low
	regConstant      = 22 // likewise
	regMode          = 28
	regCurrentVector = 31
	registers        = 48
)

// The bits of MIC and MCC.
const (
	micReset         = 0x01
	micRJA           = 0x02 // always set: this chip has no multiplexed bus
	micCounterStatus = 0x04 // the vector says which counter
	micEnable        = 0x80

	mccLink     = 0x03
	linkTrigger = 2 // counter 1 triggers counter 2
	linkCount   = 3 // counter 1 clocks counter 2
)

// CIO is one chip.
type CIO struct {
	registers [registers]uint8 `state:"registers"`
	pointer   uint8            `state:"pointer"`
	pointed   bool             `state:"pointed"` // the next access to the control port is to that register
	ports     [2]source        `state:"ports"`
	counters  [3]counter       `state:"counters"`

	clock     *clock.Clock `state:"-"`
	interrupt irq.Line     `state:"-"`
}

// New returns a chip that is held in reset, as at power-on.
func New(c *clock.Clock, interrupt irq.Line) *CIO {
	z := &CIO{clock: c, interrupt: interrupt}
	for i := range z.counters {
		z.counters[i].expiry = c.NewTimer(z.update)
	}
	z.Reset()
	return z
}

// Reset clears every register, and holds the chip until the guest releases it.
func (z *CIO) Reset() {
	z.registers, z.pointer, z.pointed, z.ports = [registers]uint8{regMIC: micReset}, 0, false, [2]source{}
	for i := range z.counters {
		z.counters[i] = counter{expiry: z.counters[i].expiry}
	}
	z.update()
}

func (z *CIO) inReset() bool { return z.registers[regMIC]&micReset != 0 }

// Peek implements bus.Device.
func (z *CIO) Peek(offset uint32, size bus.Size) (uint32, bool) {
	value := uint8(micReset)
	if !z.inReset() {
		value = z.register(z.addressed(offset))
	}
	return bus.Lane(uint32(value), offset, size), true
}

func (z *CIO) addressed(offset uint32) uint8 {
	if port := uint8(offset / 4 % 4); port != controlPort {
		return regPortData + 2 - port
	}
	return z.pointer
}

// Load implements bus.Device.
func (z *CIO) Load(offset uint32, size bus.Size) (uint32, bool) {
	value, _ := z.Peek(offset, size)
	if bytewide.Reaches(offset, size) && offset/4%4 == controlPort {
		z.pointed = false
		if n := z.pointer - regCount; n < 6 && n%2 == 1 {
			z.counters[n/2].frozen = false
		}
	}
	return value, true
}

// Store implements bus.Device.
func (z *CIO) Store(offset uint32, size bus.Size, word uint32) bool {
	switch value, control := uint8(word), offset/4%4 == controlPort; {
	case !bytewide.Reaches(offset, size):
	case z.inReset():
		if control {
			z.registers[regMIC] = value & micReset
		}
	case control && !z.pointed:
		z.pointer, z.pointed = value&0x3f, true
	default:
		z.pointed = z.pointed && !control
		z.catchUp()
		z.setRegister(z.addressed(offset), value)
		z.update()
	}
	return true
}

func (z *CIO) register(n uint8) uint8 {
	switch {
	case n == regMIC:
		return z.registers[n] | micRJA
	case n == regCurrentVector:
		return z.vector()
	case n-regPortStatus < 2:
		return z.ports[n-regPortStatus].bits()
	case n-regCounterStatus < 3:
		return z.counters[n-regCounterStatus].status()
	case n-regPortData < 3:
		return z.portData(n - regPortData)
	case n-regCount < 6:
		return uint8(z.count(int(n-regCount)/2) >> (8 - n%2*8))
	case n < registers:
		return z.registers[n]
	default:
		return 0
	}
}

func (z *CIO) setRegister(n, value uint8) {
	switch {
	case n == regMIC && value&micReset != 0:
		z.Reset()
	case n-regPortStatus < 2:
		z.ports[n-regPortStatus].command(value)
	case n-regCounterStatus < 3:
		z.command(int(n-regCounterStatus), value)
	case n == regPortData+2:
		// Port C has four bits, and the high half says which of them to keep.
		z.registers[n] = z.registers[n]&(value>>4) | value&^(value>>4)&0x0f
	case n < registers:
		z.registers[n] = value
	}
}

// portData reads the outputs back, and the inputs through their inverters.
func (z *CIO) portData(port uint8) uint8 {
	polarity := [...]uint8{34, 42, 5}[port]
	inverted, inputs := z.registers[polarity], z.registers[polarity+1]
	return (z.registers[regPortData+port]&^inputs | inputs&^inverted) | bytewide.Flag(port == 2, 0xf0)
}

// update brings the counters up to now, and sets their timers and the interrupt.
func (z *CIO) update() {
	z.catchUp()
	for i := range z.counters {
		z.schedule(i)
	}
	_, requested := z.request()
	z.interrupt.Set(requested && z.registers[regMIC]&micEnable != 0)
}
