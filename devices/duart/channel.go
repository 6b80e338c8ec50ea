package duart

import (
	"slices"

	"aviion/clock"
	"aviion/devices/internal/bytewide"
)

// The bits of SR. Parity and framing errors never occur.
const (
	srRxRDY = 1 << iota
	srFFULL
	srTxRDY
	srTxEMT
	srOverrun
	srBreak = 0x80
)

// The low bits of CR, and the commands in its high half.
const (
	crEnableRx = 1 << iota
	crDisableRx
	crEnableTx
	crDisableTx
)
const (
	resetPointer = iota + 1
	resetReceiver
	resetTransmitter
	resetErrors
	resetBreakChange
	startBreak
	stopBreak
	assertRTS
	negateRTS
)

// The modes, in the top bits of MR2.
const (
	modeNormal = iota
	modeEcho
	modeLocalLoop
	modeRemoteLoop
)

const (
	mr1FullInterrupt = 0x40 // interrupt on FFULL, not on RxRDY
	fifoDepth        = 3
)

// character is an entry of the receiver's FIFO.
type character struct {
	value    byte `state:"value"`
	isBreak  bool `state:"isBreak"`
	fromPort bool `state:"fromPort"`
}

type channel struct {
	chip  *DUART `state:"chip"`
	index uint8  `state:"index"`

	mr      [2]uint8 `state:"mr"`
	pointer uint8    `state:"pointer"`
	csr     uint8    `state:"csr"`

	receiving    bool        `state:"receiving"`
	overrun      bool        `state:"overrun"`
	breaking     bool        `state:"breaking"`
	breakChanged bool        `state:"breakChanged"`
	fifo         []character `state:"fifo"` // and, after fifoDepth, the shift register
	rhr          byte        `state:"rhr"`  // what an empty FIFO reads as
	// unread are characters from the port that a reset took out of the FIFO. They
	// arrive again, so that input which was typed ahead survives a driver's start.
	unread  []byte      `state:"unread"`
	arrival clock.Timer `state:"arrival"` // runs while the cable is busy with a character

	transmitting bool        `state:"transmitting"`
	sending      []byte      `state:"sending"` // the shift register, then THR
	sent         clock.Timer `state:"sent"`
}

func (c *channel) port() Port  { return [...]Port{c.chip.config.A, c.chip.config.B}[c.index] }
func (c *channel) mode() uint8 { return c.mr[1] >> 6 }

// echoes reports whether the receiver, and not the guest, feeds the transmitter.
func (c *channel) echoes() bool { return c.mode() == modeEcho || c.mode() == modeRemoteLoop }

func (c *channel) dataMask() byte { return 0xff >> (3 - c.mr[0]&3) }

func (c *channel) status() uint8 {
	ready := c.transmitting && !c.echoes()
	return bytewide.Flag(len(c.fifo) > 0, srRxRDY) | bytewide.Flag(len(c.fifo) >= fifoDepth, srFFULL) |
		bytewide.Flag(ready && len(c.sending) < 2, srTxRDY) | bytewide.Flag(ready && len(c.sending) == 0, srTxEMT) |
		bytewide.Flag(c.overrun, srOverrun) | bytewide.Flag(len(c.fifo) > 0 && c.fifo[0].isBreak, srBreak)
}

func (c *channel) interrupts() uint8 {
	sr, wanted := c.status(), uint8(srRxRDY)
	if c.mr[0]&mr1FullInterrupt != 0 {
		wanted = srFFULL
	}
	return bytewide.Flag(sr&srTxRDY != 0, isrTxRDY) | bytewide.Flag(sr&wanted != 0, isrRxRDY) | bytewide.Flag(c.breakChanged, isrBreak)
}

func (c *channel) register(n uint32) uint8 {
	switch {
	case n == regMR:
		return c.mr[c.pointer]
	case n == regSRCSR:
		return c.status()
	case n == regCR:
		return 0xff
	case len(c.fifo) > 0:
		return c.fifo[0].value
	default:
		return c.rhr
	}
}

func (c *channel) afterRead(n uint32) {
	if n == regMR {
		c.pointer = 1
	} else if n == regRHRTHR && len(c.fifo) > 0 {
		c.rhr, c.fifo = c.fifo[0].value, slices.Delete(c.fifo, 0, 1)
		c.scheduleReceive()
	}
}

func (c *channel) write(n uint32, value uint8) {
	switch n {
	case regMR:
		c.mr[c.pointer], c.pointer = value, 1
		c.scheduleReceive()
	case regSRCSR:
		c.csr = value
	case regCR:
		c.command(value >> 4)
		c.receiving = (c.receiving || value&crEnableRx != 0) && value&crDisableRx == 0
		c.transmitting = (c.transmitting || value&crEnableTx != 0) && value&crDisableTx == 0
		c.scheduleReceive()
	default:
		c.transmit(value & c.dataMask())
	}
}

func (c *channel) command(code uint8) {
	switch code {
	case resetPointer:
		c.pointer = 0
	case resetReceiver:
		c.resetReceiver()
	case resetTransmitter:
		c.resetTransmitter()
	case resetErrors:
		c.overrun = false
	case resetBreakChange:
		c.breakChanged = false
	case startBreak, stopBreak:
		c.setBreak(code == startBreak && c.transmitting)
	case assertRTS:
		c.chip.opr |= 1 << c.index
	case negateRTS:
		c.chip.opr &^= 1 << c.index
	}
}

func (c *channel) resetReceiver() {
	c.unread = c.withdraw()
	c.fifo, c.receiving, c.overrun = nil, false, false
	c.arrival.Stop()
}

// withdraw takes back the port's characters that the guest has not read.
func (c *channel) withdraw() (unread []byte) {
	for _, entry := range c.fifo {
		if entry.fromPort {
			unread = append(unread, entry.value)
		}
	}
	unread = append(unread, c.unread...)
	c.fifo, c.unread = slices.DeleteFunc(c.fifo, func(entry character) bool { return entry.fromPort }), nil
	return unread
}

func (c *channel) resetTransmitter() {
	c.sending, c.transmitting, c.breaking = nil, false, false
	c.sent.Stop()
}

// setBreak starts or ends a break, which only the channel's own receiver can see.
func (c *channel) setBreak(on bool) {
	if on != c.breaking && c.mode() == modeLocalLoop {
		c.breakChanged = true
		if on {
			c.push(character{isBreak: true})
		}
	}
	c.breaking = on
}

// transmit hands a character to the port at once, so that a guest which stops
// straight afterwards loses no output. Only the status bits wait for the cable.
func (c *channel) transmit(value byte) {
	if c.status()&srTxRDY == 0 {
		return
	}
	if c.mode() == modeNormal && c.port() != nil {
		c.port().Send(value)
	}
	c.sending = append(c.sending, value)
	if c.chip.config.Instant {
		c.finishSending()
	} else if len(c.sending) == 1 {
		c.sent.After(c.characterTime(c.csr))
	}
}

func (c *channel) finishSending() {
	if c.mode() == modeLocalLoop {
		c.push(character{value: c.sending[0]})
	}
	c.sending = slices.Delete(c.sending, 0, 1)
	if len(c.sending) > 0 {
		c.sent.After(c.characterTime(c.csr))
	}
}

func (c *channel) push(entry character) {
	if len(c.fifo) > fifoDepth {
		c.fifo[fifoDepth], c.overrun = entry, true
		return
	}
	c.fifo = append(c.fifo, entry)
}

// listening reports whether the receiver could take a character now.
func (c *channel) listening() bool {
	return c.receiving && c.port() != nil && c.mode() != modeLocalLoop &&
		len(c.fifo) < fifoDepth && c.arrival.Due() == clock.Never
}

// scheduleReceive arranges to poll the port one character time from now.
func (c *channel) scheduleReceive() {
	if c.listening() {
		c.arrival.After(c.characterTime(c.csr >> 4))
	}
}

func (c *channel) receive() {
	if !c.listening() {
		return
	}
	value, ok := c.next()
	if !ok {
		return
	}
	value &= c.dataMask()
	if c.echoes() {
		c.port().Send(value)
	}
	if c.mode() != modeRemoteLoop {
		c.push(character{value: value, fromPort: true})
	}
	c.scheduleReceive()
}

func (c *channel) next() (value byte, ok bool) {
	if len(c.unread) == 0 {
		return c.port().Receive()
	}
	value, c.unread = c.unread[0], c.unread[1:]
	return value, true
}

// characterTime is how long a start bit, the data, any parity and the stop bits
// take at the rate that the low half of code selects.
func (c *channel) characterTime(code uint8) clock.Ticks {
	bits := 1 + 5 + c.mr[0]&3 + bytewide.Flag(c.mr[0]>>3&3 != 2, 1) + 1 + c.mr[1]>>3&1
	return clock.Second * clock.Ticks(bits) / clock.Ticks(c.chip.baud(code))
}
