// Package lance is the Am7990 Ethernet controller, with no cable. It runs its
// rings: each frame that it sends reports the loss of carrier, and it receives
// only what it sends to itself in loopback.
package lance

import (
	"encoding/binary"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/irq"
)

// Base and Size give the chip's window: the data port and then the address port,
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

// The bits of the initialisation block's mode.
const (
	modeDRX  = 0x0001
	modeDTX  = 0x0002
	modeLOOP = 0x0004
	modeDTCR = 0x0008
	modeINTL = 0x0040
	modePROM = 0x8000
)

// pollInterval is how often the transmitter polls its ring.
const pollInterval = clock.Second * 16 / 10_000

// LANCE is one chip.
type LANCE struct {
	csr      [4]uint16 `state:"csr"`
	selected uint16    `state:"selected"`

	mode      uint16      `state:"mode"`
	station   [6]byte     `state:"station"`
	multicast uint64      `state:"multicast"`
	receive   ring        `state:"receive"`
	transmit  ring        `state:"transmit"`
	poll      clock.Timer `state:"poll"`

	bus       *bus.Bus `state:"-"`
	interrupt irq.Line `state:"-"`
}

// New returns a stopped chip.
func New(b *bus.Bus, c *clock.Clock, interrupt irq.Line) *LANCE {
	l := &LANCE{bus: b, interrupt: interrupt}
	l.poll = c.NewTimer(func() {
		l.send()
		l.update()
	})
	l.Reset()
	return l
}

// Reset pulls the reset pin.
func (l *LANCE) Reset() {
	l.selected = 0
	l.setCSR0(csrSTOP)
	l.update()
}

func (l *LANCE) csr0() uint16 {
	value := l.csr[0]
	if value&csrErrors != 0 {
		value |= csrERR
	}
	if value&csrInterrupts != 0 {
		value |= csrINTR
	}
	return value
}

func (l *LANCE) update() {
	if l.csr[0]&csrTXON == 0 {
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
	value := l.csr[l.selected]
	if offset&4 != 0 {
		value = l.selected
	} else if l.selected == 0 {
		value = l.csr0()
	}
	return bus.Lane(uint32(value), offset, size), true
}

// Store implements bus.Device. CSR1 to CSR3 change only while the chip is stopped.
func (l *LANCE) Store(offset uint32, size bus.Size, word uint32) bool {
	switch value := uint16(word); {
	case size == bus.Byte || (offset+uint32(size))&3 != 0:
	case offset&4 != 0:
		l.selected = value & 3
	case l.selected == 0:
		l.setCSR0(value)
		l.update()
	case l.csr[0]&csrSTOP != 0:
		l.csr[l.selected] = value & [...]uint16{1: 0xfffe, 0x00ff, 0x0007}[l.selected]
	}
	return true
}

func (l *LANCE) setCSR0(value uint16) {
	if value&csrSTOP != 0 {
		l.csr[0], l.csr[3] = csrSTOP, 0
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

func (l *LANCE) initialise() {
	var block [12]uint16
	if !l.readWords(address(l.csr[1], l.csr[2]), block[:]) {
		return
	}
	l.mode, l.multicast = block[0], 0
	for i, word := range block[1:4] {
		binary.LittleEndian.PutUint16(l.station[2*i:], word)
	}
	for i, word := range block[4:8] {
		l.multicast |= uint64(word) << (16 * i)
	}
	l.receive, l.transmit = newRing(block[8], block[9]), newRing(block[10], block[11])
	l.csr[0] |= csrIDON
}
