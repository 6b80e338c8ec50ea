// Package pit is the timers of the AViiON 4600: four programmable interval timers,
// and a counter that runs freely. All count up at 16.67 MHz.
package pit

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/irq"
)

// Base and Size give the window.
const (
	Base addr.Physical = 0xfff8f000
	Size uint32        = 0x8c
)

// Each of the address bits 5-2 selects one interval timer, so that a store can
// reach several. Bit 6 chooses their control registers instead of their counts.
const (
	timers     = 4
	regControl = 0x40

	regFreeCount   = 0x84
	regFreeControl = 0x88
)

// The bits of a control register.
const (
	controlReset       = 1
	controlAcknowledge = 2 // reads as 1 after an overflow
	controlRun         = 8
)

// countBits are the bits of an interval timer that the guest can read and load.
const countBits = 0xffffff00

// The counters advance twice in three of the clock's ticks.
func countsIn(t clock.Ticks) uint64 { return uint64(t) * 2 / 3 }
func ticksFor(n uint64) clock.Ticks { return clock.Ticks((n*3 + 1) / 2) }

// Config is what the timers are connected to.
type Config struct {
	Clock *clock.Clock
	// Intervals and Free are asserted from an overflow until it is acknowledged.
	Intervals [timers]irq.Line
	Free      irq.Line
}

// Timers is the whole set.
type Timers struct {
	// The last is the free counter.
	counters [timers + 1]counter `state:"counters"`

	config Config `state:"-"`
}

type counter struct {
	count      uint32      `state:"count"` // at since
	since      clock.Ticks `state:"since"`
	running    bool        `state:"running"`
	overflowed bool        `state:"overflowed"`
	overflow   clock.Timer `state:"overflow"`
}

func (c *counter) countAt(now clock.Ticks) uint32 {
	if !c.running {
		return c.count
	}
	return c.count + uint32(countsIn(now)-countsIn(c.since))
}

// set makes the counter go on from a count, or stay there.
func (c *counter) set(now clock.Ticks, count uint32, running bool) {
	c.count, c.since, c.running = count, now, running
	c.overflow.Stop()
	if running {
		c.overflow.At(ticksFor(countsIn(now) + 1<<32 - uint64(count)))
	}
}

// New returns timers that have just been reset.
func New(config Config) *Timers {
	t := &Timers{config: config}
	for n := range t.counters {
		c := &t.counters[n]
		c.overflow = config.Clock.NewTimer(func() {
			c.overflowed = true
			c.set(config.Clock.Now(), 0, n == timers) // an interval timer stops
			t.update()
		})
	}
	t.Reset()
	return t
}

// Reset stops the interval timers, and clears every count.
//
// The free counter reports no overflow until the guest has written its control
// register. Otherwise a board would always have a timer pending, and could never
// tell that an idle guest is finished.
func (t *Timers) Reset() {
	for n := range t.counters {
		c := &t.counters[n]
		c.overflow.Stop()
		*c = counter{since: t.config.Clock.Now(), running: n == timers, overflow: c.overflow}
	}
	t.update()
}

func (t *Timers) update() {
	for n, line := range t.config.Intervals {
		line.Set(t.counters[n].overflowed)
	}
	t.config.Free.Set(t.counters[timers].overflowed)
}

// selected returns a bit for each counter that a register belongs to, and whether
// it is their control register.
func selected(offset uint32) (counters uint32, control bool) {
	switch register := offset &^ 3; {
	case register == regFreeCount || register == regFreeControl:
		return 1 << timers, register == regFreeControl
	case register < 2*regControl:
		return register >> 2 & (1<<timers - 1), register&regControl != 0
	default:
		return 0, false
	}
}

// Load implements bus.Device.
func (t *Timers) Load(offset uint32, size bus.Size) (uint32, bool) { return t.Peek(offset, size) }

// Peek implements bus.Device. An address that selects several timers reads the OR of them.
func (t *Timers) Peek(offset uint32, size bus.Size) (uint32, bool) {
	var value uint32
	counters, control := selected(offset)
	for n := range t.counters {
		switch c := &t.counters[n]; {
		case counters>>n&1 == 0:
		case control:
			value |= c.status()
		case n == timers:
			value = c.countAt(t.config.Clock.Now())
		default:
			value |= c.countAt(t.config.Clock.Now()) & countBits
		}
	}
	return bus.Lane(value, offset, size), counters != 0
}

func (c *counter) status() (value uint32) {
	if c.running {
		value |= controlRun
	}
	if c.overflowed {
		value |= controlAcknowledge
	}
	return value
}

// Store implements bus.Device. The free counter cannot be loaded or stopped.
func (t *Timers) Store(offset uint32, size bus.Size, value uint32) bool {
	now, word := t.config.Clock.Now(), bus.Merge(0, offset, size, value)
	counters, control := selected(offset)
	for n := range t.counters {
		switch c := &t.counters[n]; {
		case counters>>n&1 == 0:
		case control:
			count := c.countAt(now)
			if word&controlReset != 0 {
				count = 0
			}
			c.overflowed = c.overflowed && word&(controlAcknowledge|controlReset) == 0
			c.set(now, count, word&controlRun != 0 || n == timers)
		case n != timers:
			c.set(now, bus.Merge(c.countAt(now), offset, size, value)&countBits, c.running)
		}
	}
	t.update()
	return counters != 0
}
