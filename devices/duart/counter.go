package duart

import (
	"math/bits"

	"aviion/clock"
)

const (
	crystal = 3_686_400 // Hz

	acrSecondRates = 0x80
	acrTimer       = 0x40
	csrTimer       = 13
)

// baud returns the rate that the low half of a CSR value selects. No external
// clock is connected, so the codes that select one give 9600.
func (d *DUART) baud(code uint8) uint64 {
	rates := [...]uint64{50, 110, 134, 200, 300, 600, 1200, 1050, 2400, 4800, 7200, 9600, 38400, 9600, 9600, 9600}
	if d.acr&acrSecondRates != 0 {
		rates[0], rates[3], rates[7], rates[10], rates[12] = 75, 150, 2000, 1800, 19200
	}
	if c := &d.counter; c.isTimer && c.rate != 0 {
		rates[csrTimer] = max(c.rate/(2*16*span(c.preload)), 1)
	}
	return rates[code&15]
}

// counterRate returns the frequency of the source that ACR selects.
func (d *DUART) counterRate() uint64 {
	switch source := d.acr >> 4 & 7; source {
	case 1, 2:
		return d.baud(d.channels[source-1].csr)
	case 3, 7:
		return crystal / 16
	case 6:
		return crystal
	default:
		return 0 // IP2
	}
}

// counter is the counter and timer. Its value is computed from the time, and it
// sets a clock timer only while its interrupt bit is clear.
//
// As a counter it counts down from the preload, is ready at zero, and goes on
// until stopped. As a timer it never stops: it reloads at zero, and is ready at
// every second reload.
type counter struct {
	preload uint16      `state:"preload"`
	isTimer bool        `state:"isTimer"`
	running bool        `state:"running"`
	ready   bool        `state:"ready"`
	rate    uint64      `state:"rate"`
	loaded  uint16      `state:"loaded"` // the value at since
	since   clock.Ticks `state:"since"`
	expiry  clock.Timer `state:"expiry"`
}

// span is how many pulses take a value down to zero.
func span(value uint16) uint64 { return uint64(value-1) + 1 }

// scale returns n × by ÷ over and its remainder, with no overflow on the way.
func scale(n, by, over uint64) (quotient, remainder uint64) {
	high, low := bits.Mul64(n, by)
	return bits.Div64(high%over, low, over)
}

func (c *counter) pulses(now clock.Ticks) uint64 {
	if !c.running {
		return 0
	}
	n, _ := scale(uint64(now-c.since), c.rate, uint64(clock.Second))
	return n
}

func (c *counter) value(now clock.Ticks) uint16 {
	if c.isTimer {
		return c.loaded - uint16(c.pulses(now)%span(c.loaded))
	}
	return c.loaded - uint16(c.pulses(now))
}

// connect updates the counter after a change of mode or source.
func (c *counter) connect(now clock.Ticks, isTimer bool, rate uint64) {
	if isTimer == c.isTimer && rate == c.rate {
		return
	}
	c.loaded, c.since = c.value(now), now
	c.isTimer, c.rate = isTimer, rate
	if isTimer {
		c.loaded, c.running = c.preload, true
	}
	c.schedule(now)
}

func (c *counter) start(now clock.Ticks) {
	c.loaded, c.since, c.running = c.preload, now, true
	c.schedule(now)
}

func (c *counter) stop(now clock.Ticks) {
	if !c.isTimer {
		c.halt(now)
		return
	}
	c.ready = false
	if c.loaded != c.preload { // a new preload takes effect
		c.loaded, c.since = c.preload, now
	}
	c.schedule(now)
}

func (c *counter) halt(now clock.Ticks) {
	c.loaded, c.running, c.ready = c.value(now), false, false
	c.expiry.Stop()
}

func (c *counter) schedule(now clock.Ticks) {
	if !c.running || c.rate == 0 {
		c.expiry.Stop()
		return
	}
	due := span(c.loaded)
	if c.isTimer {
		due = (c.pulses(now)/(2*due) + 1) * 2 * due
	}
	ticks, rest := scale(due, uint64(clock.Second), c.rate)
	c.expiry.At(c.since + clock.Ticks(ticks+min(rest, 1)))
}
