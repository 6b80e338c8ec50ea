package cio

import (
	"aviion/clock"
	"aviion/devices/internal/bytewide"
)

// The counters count at 2 MHz: twice in this many ticks.
const microsecond = clock.Second / 1_000_000

// The bits of a counter's mode, and the low ones of its command and status.
const (
	modeRetrigger     = 0x04
	modeExternalCount = 0x20
	modeContinuous    = 0x80

	statusCounting = 0x01
	statusTrigger  = 0x02
	statusGate     = 0x04
	statusFreeze   = 0x08
)

type counter struct {
	source   `state:"source"`
	counting bool        `state:"counting"`
	gate     bool        `state:"gate"`
	left     uint32      `state:"left"` // pulses to the end of the count: 1 to 65536
	asOf     uint64      `state:"asOf"` // the pulse at which left was right
	frozen   bool        `state:"frozen"`
	held     uint16      `state:"held"` // what the guest reads while frozen
	expiry   clock.Timer `state:"expiry"`
}

func (c *counter) status() uint8 {
	return c.bits() | bytewide.Flag(c.frozen, statusFreeze) | bytewide.Flag(c.gate, statusGate) |
		bytewide.Flag(c.counting, statusCounting)
}

func (z *CIO) pulses() uint64 { return uint64(z.clock.Now() * 2 / microsecond) }

func (z *CIO) enabled(i int) bool { return z.registers[regMCC]&(0x40>>i) != 0 }

func (z *CIO) link() uint8 { return z.registers[regMCC] & mccLink }

// freeRunning reports whether a counter is counting the chip's own clock.
func (z *CIO) freeRunning(i int) bool {
	c := &z.counters[i]
	return c.counting && c.gate && z.registers[regMode+i]&modeExternalCount == 0 && (i != 1 || z.link() != linkCount)
}

// constant returns a counter's time constant, in which zero means 65536.
func (z *CIO) constant(i int) uint32 {
	return uint32((uint16(z.registers[regConstant+2*i])<<8|uint16(z.registers[regConstant+2*i+1]))-1) + 1
}

func (z *CIO) count(i int) uint16 {
	switch c := &z.counters[i]; {
	case c.frozen:
		return c.held
	case z.freeRunning(i):
		return uint16(uint64(c.left) - (z.pulses() - c.asOf))
	default:
		return uint16(c.left)
	}
}

func (z *CIO) command(i int, value uint8) {
	c := &z.counters[i]
	c.command(value)
	c.gate = value&statusGate != 0
	if value&statusFreeze != 0 && z.enabled(i) {
		c.held, c.frozen = z.count(i), true
	}
	if value&statusTrigger != 0 {
		z.trigger(i)
	}
}

func (z *CIO) trigger(i int) {
	if c := &z.counters[i]; z.enabled(i) && (!c.counting || z.registers[regMode+i]&modeRetrigger != 0) {
		c.counting, c.left, c.asOf = true, z.constant(i), z.pulses()
	}
}

// catchUp subtracts the elapsed pulses from each counter. The timers ensure
// that no counter has passed its end.
func (z *CIO) catchUp() {
	now := z.pulses()
	for i := range z.counters {
		c := &z.counters[i]
		passed := now - c.asOf
		c.asOf = now
		if z.freeRunning(i) {
			z.countDown(i, passed)
		}
	}
}

func (z *CIO) countDown(i int, pulses uint64) {
	c := &z.counters[i]
	if pulses < uint64(c.left) {
		c.left -= uint32(pulses)
		return
	}
	c.raise()
	c.left, c.counting = 0, z.registers[regMode+i]&modeContinuous != 0
	if c.counting {
		c.left = z.constant(i)
	}
	switch second := &z.counters[1]; {
	case i != 0:
	case z.link() == linkTrigger:
		z.trigger(1)
	case z.link() == linkCount && second.counting && second.gate:
		z.countDown(1, 1)
	}
}

func (z *CIO) schedule(i int) {
	c := &z.counters[i]
	if !z.enabled(i) {
		c.counting, c.frozen = false, false
	}
	due := clock.Never
	if z.freeRunning(i) {
		due = (clock.Ticks(c.asOf+uint64(c.left))*microsecond + 1) / 2
	}
	if due != c.expiry.Due() {
		c.expiry.At(due)
	}
}
