// Package duart is the 2681/68692 dual serial port: two channels, a counter and
// timer, and an input and an output port. As on an AViiON, each register is the
// low byte of a word.
package duart

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/bytewide"
	"aviion/devices/irq"
)

// Where an AViiON of the AV400 family has its DUARTs.
const (
	Base1 addr.Physical = 0xfff82000
	Base2 addr.Physical = 0xfff82c00
	Size                = 0x40
)

// The registers by number, named for what a read and a write reach. Channel B
// has the first four again, from 8.
const (
	regMR         = 0
	regSRCSR      = 1
	regCR         = 2
	regRHRTHR     = 3
	regIPCRACR    = 4
	regISRIMR     = 5
	regCTU        = 6
	regCTL        = 7
	regIVR        = 12
	regIPOPCR     = 13
	regStartSet   = 14
	regStopReset  = 15
	chipRegisters = 4 // the bit that distinguishes these from a channel's registers
)

// The bits of ISR and IMR. Channel B has the first three again, from bit 4.
const (
	isrTxRDY = 1 << iota
	isrRxRDY
	isrBreak
	isrCounter
	isrInput = 0x80
)

// Port is the far end of a channel's cable.
type Port interface {
	// Send takes a character from the guest.
	Send(c byte)
	// Receive gives the next character for the guest, if one is there now. It is
	// called only when the receiver has room, so none is lost. After it has
	// returned false, it is not called again until Poll, or until the guest next
	// reads a character or gives a command.
	Receive() (c byte, ok bool)
}

// Config is what a DUART is connected to.
type Config struct {
	Clock     *clock.Clock
	Interrupt irq.Line
	// A and B may be nil, for a channel with no cable.
	A, B Port
	// Instant makes sending take no time, in place of what the baud rate asks.
	Instant bool
}

// DUART is one chip.
type DUART struct {
	channels [2]channel `state:"channels"`
	counter  counter    `state:"counter"`

	acr        uint8 `state:"acr"`
	imr        uint8 `state:"imr"`
	ivr        uint8 `state:"ivr"`
	opr        uint8 `state:"opr"`
	opcr       uint8 `state:"opcr"`
	inputs     uint8 `state:"inputs"`     // the levels of IP0 to IP5
	changed    uint8 `state:"changed"`    // which of IP0 to IP3 moved since IPCR was read
	inputAlert bool  `state:"inputAlert"` // ISR's bit for that

	config Config `state:"-"`
}

// New returns a chip that has just been reset. Its input pins are low, which
// means carrier and clear-to-send. The registers that a real one powers up with
// at random give 9600 baud, 8 bits and no parity.
func New(config Config) *DUART {
	d := &DUART{config: config}
	timer := func(action func()) clock.Timer {
		return config.Clock.NewTimer(func() {
			action()
			d.update()
		})
	}
	for i := range d.channels {
		d.channels[i] = channel{
			chip: d, index: uint8(i), mr: [2]uint8{0x13, 0x07}, csr: 0xbb,
			sent: timer(d.channels[i].finishSending), arrival: timer(d.channels[i].receive),
		}
	}
	d.counter.expiry = timer(func() { d.counter.ready = true })
	d.Reset()
	return d
}

// Reset pulls the reset pin.
func (d *DUART) Reset() {
	for i := range d.channels {
		c := &d.channels[i]
		c.resetReceiver()
		c.resetTransmitter()
		c.pointer, c.breakChanged = 0, false
	}
	d.counter.halt(d.now())
	d.imr, d.ivr, d.opr, d.opcr, d.changed, d.inputAlert = 0, 0x0f, 0, 0, 0, false
	d.update()
}

// Listening reports whether a receiver is waiting for Poll.
func (d *DUART) Listening() bool { return d.channels[0].listening() || d.channels[1].listening() }

// Poll makes the receivers check their ports for input.
func (d *DUART) Poll() {
	for i := range d.channels {
		d.channels[i].receive()
	}
	d.update()
}

// WithdrawA takes back what channel A's port gave and the guest has not read.
func (d *DUART) WithdrawA() []byte {
	defer d.update()
	return d.channels[0].withdraw()
}

// SetInputs drives the pins IP0 to IP5, one a bit.
func (d *DUART) SetInputs(levels uint8) {
	moved := (d.inputs ^ levels) & 0x0f
	d.inputs, d.changed = levels&0x3f, d.changed|moved
	d.inputAlert = d.inputAlert || moved&d.acr != 0
	d.update()
}

// Outputs returns the levels that OPR gives the pins OP0 to OP7: its complement.
func (d *DUART) Outputs() uint8 { return ^d.opr }

func (d *DUART) now() clock.Ticks { return d.config.Clock.Now() }

func (d *DUART) isr() uint8 {
	return d.channels[0].interrupts() | d.channels[1].interrupts()<<4 |
		bytewide.Flag(d.counter.ready, isrCounter) | bytewide.Flag(d.inputAlert, isrInput)
}

func (d *DUART) update() { d.config.Interrupt.Set(d.isr()&d.imr != 0) }

// Peek implements bus.Device.
func (d *DUART) Peek(offset uint32, size bus.Size) (uint32, bool) {
	return bus.Lane(uint32(d.register(offset/4%16)), offset, size), true
}

func (d *DUART) register(n uint32) uint8 {
	if n&chipRegisters == 0 {
		return d.channels[n/8].register(n % 4)
	}
	switch n {
	case regIPCRACR:
		return d.changed<<4 | d.inputs&0x0f
	case regISRIMR:
		return d.isr()
	case regCTU:
		return uint8(d.counter.value(d.now()) >> 8)
	case regCTL:
		return uint8(d.counter.value(d.now()))
	case regIVR:
		return d.ivr
	case regIPOPCR:
		return 0xc0 | d.inputs
	default:
		return 0xff
	}
}

// Load implements bus.Device.
func (d *DUART) Load(offset uint32, size bus.Size) (uint32, bool) {
	value, _ := d.Peek(offset, size)
	if !bytewide.Reaches(offset, size) {
		return value, true
	}
	switch n := offset / 4 % 16; {
	case n&chipRegisters == 0:
		d.channels[n/8].afterRead(n % 4)
	case n == regIPCRACR:
		d.changed, d.inputAlert = 0, false
	case n == regStartSet:
		d.counter.start(d.now())
	case n == regStopReset:
		d.counter.stop(d.now())
	}
	d.update()
	return value, true
}

// Store implements bus.Device.
func (d *DUART) Store(offset uint32, size bus.Size, word uint32) bool {
	if !bytewide.Reaches(offset, size) {
		return true
	}
	switch n, value := offset/4%16, uint8(word); n {
	case regIPCRACR:
		d.acr = value
	case regISRIMR:
		d.imr = value
	case regCTU:
		d.counter.preload = d.counter.preload&0x00ff | uint16(value)<<8
	case regCTL:
		d.counter.preload = d.counter.preload&0xff00 | uint16(value)
	case regIVR:
		d.ivr = value
	case regIPOPCR:
		d.opcr = value
	case regStartSet:
		d.opr |= value
	case regStopReset:
		d.opr &^= value
	default:
		d.channels[n/8].write(n%4, value)
	}
	d.counter.connect(d.now(), d.acr&acrTimer != 0, d.counterRate())
	d.update()
	return true
}
