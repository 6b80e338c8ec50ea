// Package aic6250 is Adaptec's SCSI protocol chip, as the only initiator on its
// bus. As on an AViiON, each register is the low byte of a word.
package aic6250

import (
	"math/bits"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/internal/bytewide"
	"aviion/devices/irq"
	"aviion/devices/scsi"
)

// Base and Size give the chip's window.
const (
	Base addr.Physical = 0xfff8a000
	Size uint32        = 0x40
)

// The registers, named for what a read and a write reach. The first three are
// the DMA count, low byte first.
const (
	regMask0           = 3
	regFIFODMA         = 5
	regRevisionMask1   = 6
	regStatus0Control0 = 7
	regStatus1Control1 = 8
	regSignals         = 9
	regData            = 10
	regIDs             = 11
	regMemoryData      = 12
	regPortA           = 13
	regPortB           = 14
	regLatch           = 15
)

// Status 1. Its low five bits are enabled by the same ones of mask 0.
const (
	s1SelectOut   = 0x04
	s1Done        = 0x08
	s1Error       = 0x10
	s1ResetIn     = 0x20
	s1Reserved    = 0x40
	s1CycleDone   = 0x80
	mask0Enables  = 0x1f
	mask0AutoATN  = 0x20
	mask0Select   = 0x40
	revision      = 2
	fifoQuiescent = 0x30 // the FIFO is empty, with no synchronous offset
)

// Status 0.
const (
	s0CountZero   = 0x01
	s0PhaseChange = 0x02
	s0Request     = 0x04
	s0BusFree     = 0x10
	s0Mismatch    = 0x20
	s0ResetSeen   = 0x80
)

// The control registers.
const (
	control0ID           = 0x07
	control0Differential = 0x08
	control0PortAOut     = 0x10
	control0Target       = 0x20
	control0CycleWrite   = 0x40
	control0Cycle        = 0x80

	control1Reset    = 0x01
	control1ResetBus = 0x02
	control1Wide     = 0x40
	control1AutoPIO  = 0x80

	dmaEnable     = 0x01
	dmaFromMemory = 0x02
	dmaOddStart   = 0x04
)

// The signal register. Its top three bits are the phase.
const (
	signalACKIn  = 0x01
	signalREQIn  = 0x02
	signalACKOut = 0x02
	signalBSY    = 0x04
	signalSEL    = 0x08
	signalATN    = 0x10
	phaseShift   = 5
)

// Config is what the chip is connected to.
type Config struct {
	Cable     *scsi.Bus
	Memory    Channel
	Interrupt irq.Line
}

// Chip is one AIC-6250.
type Chip struct {
	count      uint32 `state:"count"`
	mask0      uint8  `state:"mask0"`
	mask1      uint8  `state:"mask1"`
	control0   uint8  `state:"control0"`
	control1   uint8  `state:"control1"`
	dma        uint8  `state:"dma"`
	signals    uint8  `state:"signals"` // as written
	data       uint8  `state:"data"`    // as written
	ids        uint8  `state:"ids"`
	latch      uint8  `state:"latch"`
	memoryData uint8  `state:"memoryData"`
	portA      uint8  `state:"portA"`
	portB      uint8  `state:"portB"`

	seen      uint8      `state:"seen"` // the bits of status 0 that stay set
	done      bool       `state:"done"`
	selecting bool       `state:"selecting"`
	autoATN   bool       `state:"autoATN"` // ATN is held up for a selection's first message
	busy      bool       `state:"busy"`    // whether the bus was busy at the last update
	phase     scsi.Phase `state:"phase"`   // of the last request

	config Config `state:"-"`
}

// New returns a chip that has just been reset.
func New(config Config) *Chip { return &Chip{config: config} }

// Reset clears the registers, and releases the bus.
func (c *Chip) Reset() {
	*c = Chip{config: c.config, count: c.count, data: c.data}
	c.update()
}

// Load implements bus.Device.
func (c *Chip) Load(offset uint32, size bus.Size) (uint32, bool) { return c.Peek(offset, size) }

// Peek implements bus.Device.
func (c *Chip) Peek(offset uint32, size bus.Size) (uint32, bool) {
	return bus.Lane(uint32(c.register(offset/4%16)), offset, size), true
}

func (c *Chip) register(n uint32) uint8 {
	switch cable := c.config.Cable; n {
	case 0, 1, 2:
		return uint8(c.count >> (8 * n))
	case regFIFODMA:
		return fifoQuiescent
	case regRevisionMask1:
		return revision
	case regStatus0Control0:
		return c.status0()
	case regStatus1Control1:
		return c.status1()
	case regSignals:
		return uint8(cable.Phase())<<phaseShift | c.driven() | bytewide.Flag(cable.Busy(), signalBSY) |
			bytewide.Flag(cable.Request(), signalREQIn)
	case regData:
		if cable.Phase().In() {
			return cable.Data()
		}
		return c.data
	case regIDs:
		return c.ids
	case regMemoryData:
		return c.memoryData
	case regPortA:
		return ^bytewide.Flag(c.control0&control0PortAOut != 0, c.portA)
	case regPortB:
		return c.portB
	case regLatch:
		return c.latch
	default:
		return 0
	}
}

// driven returns the lines that the chip asserts, as the signal register reads.
func (c *Chip) driven() uint8 {
	if c.control0&control0Target != 0 {
		return c.signals & (signalBSY | signalSEL)
	}
	return c.signals&(signalBSY|signalSEL|signalATN) | bytewide.Flag(c.signals&signalACKOut != 0, signalACKIn) |
		bytewide.Flag(c.selecting, signalSEL) | bytewide.Flag(c.autoATN, signalATN)
}

func (c *Chip) phaseMatches() bool {
	return c.config.Cable.Phase() == scsi.Phase(c.signals>>phaseShift)
}

func (c *Chip) status0() uint8 {
	return c.seen | bytewide.Flag(c.count == 0, s0CountZero) |
		bytewide.Flag(c.config.Cable.Request(), s0Request|bytewide.Flag(!c.phaseMatches(), s0Mismatch))
}

// enabledErrors returns mask 1 with its bits in the order of status 0.
func (c *Chip) enabledErrors() uint8 { return c.mask1&0x01<<1 | c.mask1&0x3e<<2 | c.mask1&0x40>>4 }

func (c *Chip) status1() uint8 {
	return s1Reserved | bytewide.Flag(c.control0&control0Cycle == 0, s1CycleDone) |
		bytewide.Flag(c.control1&control1ResetBus != 0, s1ResetIn) | bytewide.Flag(c.status0()&c.enabledErrors() != 0, s1Error) |
		bytewide.Flag(c.done, s1Done) | bytewide.Flag(c.selecting, s1SelectOut)
}

// Store implements bus.Device.
func (c *Chip) Store(offset uint32, size bus.Size, word uint32) bool {
	n := offset / 4 % 16
	if bytewide.Reaches(offset, size) && (c.control1&control1Reset == 0 || n == regStatus1Control1) {
		c.setRegister(n, uint8(word))
		c.update()
	}
	return true
}

func (c *Chip) setRegister(n uint32, value uint8) {
	switch n {
	case 0, 1, 2:
		c.count = c.count&^(0xff<<(8*n)) | uint32(value)<<(8*n)
	case regMask0:
		c.mask0, c.done = value, c.done && value&s1Done != 0
	case regFIFODMA:
		c.dma = value
	case regRevisionMask1:
		c.mask1 = value
		c.seen &= c.enabledErrors()
	case regStatus0Control0:
		c.control0 = value
	case regStatus1Control1:
		c.setControl1(value)
	case regSignals:
		c.signals = value
	case regData:
		c.data = value
	case regMemoryData:
		c.memoryData = value
	case regPortA:
		c.portA = value
	case regPortB:
		c.portB = value
	}
}

func (c *Chip) setControl1(value uint8) {
	c.control1 = value
	switch {
	case value&control1Reset != 0:
		c.Reset()
		c.control1 = control1Reset
	case value&control1ResetBus != 0:
		c.config.Cable.Reset()
		c.signals, c.dma, c.autoATN = 0, 0, false
		c.mask0 &^= mask0Select
		c.control0 &^= control0Differential | control0PortAOut | control0Target
		c.control1 &^= control1AutoPIO
		c.seen |= s0ResetSeen
	}
}

// Resume notifies the chip that its DMA channel can move bytes again.
func (c *Chip) Resume() { c.update() }

// update drives the bus from the registers, does the work that they ask for, and
// notes what the target did in return.
func (c *Chip) update() {
	cable := c.config.Cable
	if c.mask0&mask0Select != 0 || c.selecting {
		c.selection()
	}
	// The last byte of a message goes with ATN low, and IDENTIFY has only one.
	if c.autoATN && !c.selecting && c.signals&signalACKOut != 0 {
		c.autoATN = false
	}
	lines := c.driven()
	cable.SetAttention(lines&signalATN != 0)
	cable.SetAcknowledge(lines&signalACKIn != 0, c.data)
	if c.dma&dmaEnable != 0 || c.control1&control1AutoPIO != 0 || c.control0&control0Cycle != 0 {
		c.transfer()
	}

	busy := cable.Busy() || lines&(signalBSY|signalSEL) != 0
	if c.busy && !busy {
		c.seen |= s0BusFree
	}
	c.busy = busy
	if cable.Request() && cable.Phase() != c.phase {
		c.phase = cable.Phase()
		c.seen |= s0PhaseChange
	}
	c.config.Interrupt.Set(c.status1()&c.mask0&mask0Enables != 0)
}

// selection holds SEL and the IDs on a free bus until a target answers or the
// guest gives up. A request made while a target has the bus is dropped.
func (c *Chip) selection() {
	cable := c.config.Cable
	if cable.Busy() {
		c.mask0 &^= mask0Select
		return
	}
	c.selecting = c.mask0&mask0Select != 0
	c.autoATN = c.selecting && c.mask0&mask0AutoATN != 0
	cable.SetAttention(c.driven()&signalATN != 0)
	target := c.data &^ (1 << (c.control0 & control0ID))
	if c.selecting && bits.OnesCount8(target) == 1 && cable.Select(uint8(bits.TrailingZeros8(target))) {
		c.selecting, c.done, c.ids = false, true, c.data
		c.mask0 &^= mask0Select
	}
}
