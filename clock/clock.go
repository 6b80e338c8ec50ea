// Package clock is emulated time. One tick passes for each instruction, and
// nothing here reads the host's clock, so every run is the same.
package clock

import (
	"math"
	"slices"
	"sync/atomic"
	"time"
)

// Ticks is a moment since power-on, or a span of emulated time.
type Ticks uint64

const (
	// Second is the speed of the 25 MHz AViiON 4300.
	Second Ticks = 25_000_000
	// Never is later than any moment.
	Never Ticks = math.MaxUint64

	tick = time.Second / time.Duration(Second)
)

// TicksIn converts a duration, rounding up.
func TicksIn(d time.Duration) Ticks { return (Ticks(max(d, 0)) + Ticks(tick) - 1) / Ticks(tick) }

// Duration converts t to real units. It saturates at about 292 years.
func (t Ticks) Duration() time.Duration {
	return time.Duration(min(t, math.MaxInt64/Ticks(tick))) * tick
}

// Clock counts a machine's time and runs its timers.
type Clock struct {
	now  Ticks   `state:"now"`
	idle Ticks   `state:"idle"` // the part of now that was skipped, not executed
	due  []Ticks `state:"due"`  // by timer; Never when stopped
	next Ticks   `state:"next"` // the least of due

	actions   []func()     `state:"-"`
	paused    bool         `state:"-"`
	pauseFlag *atomic.Bool `state:"-"` // see PauseWhile
}

// New returns a clock at tick 0.
func New() *Clock { return &Clock{next: Never} }

// Now returns the time since power-on, idle time included.
func (c *Clock) Now() Ticks { return c.now }

// Instructions returns how many steps the processor has taken. An instruction
// that faults counts, and so does taking an interrupt.
func (c *Clock) Instructions() uint64 { return uint64(c.now - c.idle) }

// Advance accounts for executed instructions. It runs no timer.
func (c *Clock) Advance(instructions uint64) { c.now += Ticks(instructions) }

// Skip lets time pass with no instruction executed, up to the next timer at
// most. It runs no timer.
func (c *Clock) Skip(span Ticks) {
	span = min(span, c.UntilDue())
	c.now += span
	c.idle += span
}

// Next returns when the next timer is due, or Never.
func (c *Clock) Next() Ticks { return c.next }

// UntilDue returns how much time may pass before Fire has work.
func (c *Clock) UntilDue() Ticks { return c.next - min(c.next, c.now) }

// Fire runs the timers that are due: the earliest first, and on a tie the one
// that was made first.
func (c *Clock) Fire() {
	if c.next <= c.now {
		c.fire()
	}
}

func (c *Clock) fire() {
	for c.next <= c.now {
		timer := Timer{c, slices.Index(c.due, c.next)}
		timer.Stop()
		c.actions[timer.index]()
	}
}

// Pause asks the run loop to return once the current instruction is complete.
// Devices and event listeners call it; the request stands until Resume.
func (c *Clock) Pause() { c.paused = true }

// PauseWhile makes the clock Paused whenever flag is set. Any goroutine may set
// the flag.
func (c *Clock) PauseWhile(flag *atomic.Bool) { c.pauseFlag = flag }

// Paused reports whether Pause was called since the last Resume, or PauseWhile's flag is set.
func (c *Clock) Paused() bool { return c.paused || c.pauseFlag != nil && c.pauseFlag.Load() }

// Resume withdraws a Pause.
func (c *Clock) Resume() { c.paused = false }

// Timer runs an action at a chosen moment.
type Timer struct {
	clock *Clock `state:"clock"`
	index int    `state:"index"`
}

// NewTimer returns a stopped timer. Make timers only while the machine is
// being assembled: a snapshot holds their times, not their actions.
func (c *Clock) NewTimer(action func()) Timer {
	c.due = append(c.due, Never)
	c.actions = append(c.actions, action)
	return Timer{c, len(c.due) - 1}
}

// At sets the timer to run once, at the given moment.
func (t Timer) At(when Ticks) {
	t.clock.due[t.index] = when
	t.clock.next = slices.Min(t.clock.due)
}

// After sets the timer to run once, at least one tick from now.
func (t Timer) After(span Ticks) { t.At(t.clock.now + min(max(span, 1), Never-t.clock.now)) }

// Stop cancels the timer.
func (t Timer) Stop() { t.At(Never) }

// Due returns when the timer will run, or Never.
func (t Timer) Due() Ticks { return t.clock.due[t.index] }
