package pit

import (
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

type rig struct {
	*Timers
	t    *testing.T
	pins uint32 // bit 4 is the free counter's
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	pin := func(n int) func(bool) {
		return func(on bool) {
			r.pins &^= 1 << n
			if on {
				r.pins |= 1 << n
			}
		}
	}
	config := Config{Clock: clock.New(), Free: pin(timers)}
	for n := range config.Intervals {
		config.Intervals[n] = pin(n)
	}
	r.Timers = New(config)
	return r
}

func (r *rig) pass(span clock.Ticks) { devicetest.Pass(r.config.Clock, span) }

func (r *rig) want(register, value, pins uint32) {
	r.t.Helper()
	if got, _ := r.Load(register, bus.Word); got != value || r.pins != pins {
		r.t.Fatalf("register %#x is %#x and the pins %#x, want %#x and %#x", register, got, r.pins, value, pins)
	}
}

func TestATimerStopsAtItsOverflow(t *testing.T) {
	r := newRig(t)
	r.Store(0x10, bus.Word, 0xfffffcff) // timer 2: 1024 counts, which are 1536 ticks
	r.pass(300)
	r.want(0x10, 0xfffffc00, 0)
	r.Store(0x50, bus.Word, controlRun)
	r.pass(1535)
	r.want(0x10, 0xffffff00, 0)
	r.pass(1)
	r.want(0x50, 2, 1<<2)
	r.pass(9999)
	r.want(0x10, 0, 1<<2)
	r.Store(0x50, bus.Word, controlAcknowledge)
	r.want(0x50, 0, 0)
}

func TestOneStoreReachesAllFour(t *testing.T) {
	r := newRig(t)
	r.Store(0x3c, bus.Word, 0xfffffe00)
	r.Store(0x7c, bus.Word, controlRun)
	r.pass(384)
	r.Store(0x44, bus.Word, 0) // pauses timer 0
	r.pass(384)
	r.want(0x04, 0xffffff00, 0b1110)
	r.Store(0x7c, bus.Word, controlReset)
	r.want(0x04, 0, 0)
	if r.config.Clock.Next() != clock.Never {
		t.Error("a timer is still pending")
	}
}

func TestTheFreeCounterWrapsAndGoesOn(t *testing.T) {
	r := newRig(t)
	r.pass(3 * clock.Second)
	r.want(regFreeCount, 50_000_000, 0)
	r.Store(regFreeControl, bus.Word, controlReset)
	r.pass(3<<31 + 15)
	r.want(regFreeCount, 10, 1<<timers)
	r.Store(regFreeControl, bus.Word, controlAcknowledge)
	r.want(regFreeCount, 10, 0)
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(slices.Concat(w(0x3c, 0xffffff00), w(0x7c, 8), devicetest.Wait(999), w(0x88, 3), w(0x48, 0xa)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t)
		devicetest.Play(t, r, 0, r.config.Clock, script)
	})
}
