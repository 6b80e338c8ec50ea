// Package lance is AMD's Ethernet controllers: the Am7990 LANCE, and the Am79900
// ILACC, which is the same chip with 32-bit addresses. With no cable, each frame
// that is sent reports the loss of carrier.
package lance

import (
	"encoding/binary"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/irq"
)

// Base and Size give the 4300's window: the data port and then the address port,
// each the low half of a word.
const (
	Base addr.Physical = 0xfff8c000
	Size uint32        = 8
)

// The bits of CSR0.
const (
	csrINIT = 1 << iota
	csrSTRT
	csrSTOP
	csrTDMD
	csrTXON
	csrRXON
	csrINEA
	csrINTR
	csrIDON
	csrTINT
	csrRINT
	csrMERR
	csrMISS
	csrCERR
	csrBABL
	csrERR

	csrErrors     = csrBABL | csrCERR | csrMISS | csrMERR
	csrInterrupts = csrBABL | csrMISS | csrMERR | csrRINT | csrTINT | csrIDON
	csr3BSWP      = 0x04
)

// The bits of the ILACC's CSR4. Its CSR3 masks the interrupts of CSR0, bit for bit.
const (
	csr4TXSTRTM = 0x04
	csr4TXSTRT  = 0x08
	csr4Control = 0x40c5 // the bits that keep what is written
)

// The bits of the initialisation block's mode.
const (
	modeDRX  = 0x0001
	modeDTX  = 0x0002
	modeLOOP = 0x0004
	modeDTCR = 0x0008
	modeINTL = 0x0040
	modePROM = 0x8000
)

// pollInterval is how often the transmitter polls its ring, and the receiver its cable.
const pollInterval = clock.Second * 16 / 10_000

// Cable carries frames, without their checksums.
type Cable interface {
	Send(frame []byte)
	// Receive returns the next frame that has arrived, or nil.
	Receive() []byte
}

// LANCE is one chip.
type LANCE struct {
	csr      [4]uint16 `state:"csr"`
	csr4     uint16    `state:"csr4"`
	selected uint16    `state:"selected"`

	mode      uint16      `state:"mode"`
	station   [6]byte     `state:"station"`
	multicast uint64      `state:"multicast"`
	receive   ring        `state:"receive"`
	transmit  ring        `state:"transmit"`
	poll      clock.Timer `state:"poll"`

	bus       *bus.Bus `state:"-"`
	interrupt irq.Line `state:"-"`
	cable     Cable    `state:"-"`
	wide      bool     `state:"-"` // it is an ILACC
}

// New returns a stopped Am7990.
func New(b *bus.Bus, c *clock.Clock, interrupt irq.Line) *LANCE {
	l := &LANCE{bus: b, interrupt: interrupt}
	l.poll = c.NewTimer(func() {
		l.send()
		l.pollCable()
		l.update()
	})
	l.Reset()
	return l
}

// NewILACC returns a stopped Am79900.
func NewILACC(b *bus.Bus, c *clock.Clock, interrupt irq.Line) *LANCE {
	l := New(b, c, interrupt)
	l.wide = true
	return l
}

// Connect plugs in a cable.
func (l *LANCE) Connect(cable Cable) { l.cable = cable }

// Reset pulls the reset pin.
func (l *LANCE) Reset() {
	l.selected, l.csr4 = 0, 0
	l.setCSR0(csrSTOP)
	l.update()
}

func (l *LANCE) csr0() uint16 {
	value := l.csr[0]
	if value&csrErrors != 0 {
		value |= csrERR
	}
	if value&csrInterrupts&^l.csr[3] != 0 || l.csr4&(csr4TXSTRT|csr4TXSTRTM) == csr4TXSTRT {
		value |= csrINTR
	}
	return value
}

func (l *LANCE) update() {
	if l.csr[0]&csrTXON == 0 && !l.listening() {
		l.poll.Stop()
	} else if l.poll.Due() == clock.Never {
		l.poll.After(pollInterval)
	}
	l.interrupt.Set(l.csr0()&csrINTR != 0 && l.csr[0]&csrINEA != 0)
}

// Load implements bus.Device.
func (l *LANCE) Load(offset uint32, size bus.Size) (uint32, bool) { return l.Peek(offset, size) }

// Peek implements bus.Device.
func (l *LANCE) Peek(offset uint32, size bus.Size) (uint32, bool) {
	var value uint16
	switch {
	case offset&4 != 0:
		value = l.selected
	case l.selected == 0:
		value = l.csr0()
	case l.selected < 4:
		value = l.csr[l.selected]
	case l.selected == 4:
		value = l.csr4
	}
	return bus.Lane(uint32(value), offset, size), true
}

// Store implements bus.Device. CSR1, CSR2 and the Am7990's CSR3 change only while
// the chip is stopped.
func (l *LANCE) Store(offset uint32, size bus.Size, word uint32) bool {
	switch value := uint16(word); {
	case size == bus.Byte || (offset+uint32(size))&3 != 0:
	case offset&4 != 0 && l.wide:
		l.selected = value & 0x3f
	case offset&4 != 0:
		l.selected = value & 3
	case l.selected == 0:
		l.setCSR0(value)
	case l.selected == 3 && l.wide:
		l.csr[3] = value & (csrInterrupts | 7)
	case l.selected == 4:
		l.csr4 = value&csr4Control | l.csr4&csr4TXSTRT&^value
	case l.selected < 4 && l.csr[0]&csrSTOP != 0:
		l.csr[l.selected] = value & [...]uint16{1: 0xffff, 0xffff, 0x0007}[l.selected]
	}
	l.update()
	return true
}

func (l *LANCE) setCSR0(value uint16) {
	if value&csrSTOP != 0 {
		l.csr[0], l.csr[3] = csrSTOP, 0
		l.csr4 &^= csr4TXSTRT
		return
	}
	begun := value &^ l.csr[0] & (csrINIT | csrSTRT)
	if begun != 0 {
		l.csr[0] = l.csr[0]&^csrSTOP | begun
	}
	if l.csr[0]&csrSTOP != 0 {
		return
	}
	l.csr[0] = l.csr[0]&^(value&(csrErrors|csrInterrupts)|csrINEA) | value&csrINEA
	if begun&csrINIT != 0 {
		l.initialise()
	}
	if begun&csrSTRT != 0 && l.csr[0]&csrMERR == 0 {
		l.csr[0] |= ^l.mode&modeDRX*csrRXON | ^l.mode&modeDTX/modeDTX*csrTXON
	}
	if value&csrTDMD != 0 {
		l.send()
	}
}

// initialise reads the initialisation block, here as big-endian half-words.
func (l *LANCE) initialise() {
	var block [14]uint16
	var station, filter []uint16
	if l.wide {
		if !l.readWords(wideAddress(l.csr[1]&^3, l.csr[2]), block[:]) {
			return
		}
		l.mode, station, filter = block[1], []uint16{block[3], block[2], block[5]}, block[6:10]
		l.receive = ring{base: wideAddress(block[11]&^3, block[10]), length: 1 << min(block[0]>>4&15, 9)}
		l.transmit = ring{base: wideAddress(block[13]&^3, block[12]), length: 1 << min(block[0]>>12, 9)}
	} else {
		if !l.readWords(address(l.csr[1]&^1, l.csr[2]), block[:12]) {
			return
		}
		l.mode, station, filter = block[0], block[1:4], block[4:8]
		l.receive, l.transmit = newRing(block[8], block[9]), newRing(block[10], block[11])
	}
	for i, word := range station {
		binary.LittleEndian.PutUint16(l.station[2*i:], word)
	}
	l.multicast = 0
	for i, word := range filter {
		l.multicast |= uint64(word) << (16 * i)
	}
	l.csr[0] |= csrIDON
}
