package cio

import (
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

type rig struct {
	*CIO
	t   *testing.T
	pin bool
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	r.CIO = New(clock.New(), func(asserted bool) { r.pin = asserted })
	r.Store(12, bus.Word, 0)
	return r
}

// set writes pairs of a register and a value.
func (r *rig) set(pairs ...uint32) {
	for _, value := range pairs {
		r.Store(12, bus.Word, value)
	}
}

func (r *rig) want(register, value uint32) {
	r.t.Helper()
	r.Store(12, bus.Word, register)
	if got, _ := r.Load(12, bus.Word); got != value {
		r.t.Fatalf("at tick %d register %d reads %#x, want %#x", r.clock.Now(), register, got, value)
	}
}

func (r *rig) after(span clock.Ticks, pin bool) {
	r.t.Helper()
	devicetest.Pass(r.clock, span)
	if r.pin != pin {
		r.t.Fatalf("at tick %d the pin is %t", r.clock.Now(), r.pin)
	}
}

func TestResetHoldsTheChip(t *testing.T) {
	r := newRig(t)
	r.set(22, 0x12, 0, 1)
	if got, _ := r.Load(12, bus.Word); got != 1 {
		t.Errorf("in reset the control port reads %#x, want 1", got)
	}
	r.set(0)
	r.want(0, 0x02)
	r.want(22, 0)
}

func TestHundredHertz(t *testing.T) {
	r := newRig(t)
	r.set(0, 0x80, 28, 0x80, 22, 20000>>8, 23, 20000&0xff, 1, 0x40, 10, 0xc6)
	for range 300 {
		r.after(249_999, false)
		r.after(1, true)
		r.set(10, 0xa4)
	}
}

func TestOddConstantsDoNotDrift(t *testing.T) {
	r := newRig(t)
	r.set(0, 0x80, 28, 0x80, 23, 3, 1, 0x40, 10, 0xc6)
	r.after(1000*37+499, true) // a period is 37.5 ticks
	r.set(10, 0xa4, 10, 0xa4)
	r.after(0, false)
	r.after(1, true)
}

func TestFreezeEndsWhenTheLowByteIsRead(t *testing.T) {
	r := newRig(t)
	r.set(22, 0x10, 1, 0x40, 10, 0x06)
	r.after(25*0x40, false)
	r.set(10, 0x0c)
	r.after(25*0x80, false)
	r.want(16, 0x0f)
	r.want(17, 0x80)
	r.want(16, 0x0e)
}

func TestGateRetriggerAndSingleCycle(t *testing.T) {
	r := newRig(t)
	r.set(27, 100, 1, 0x10, 12, 0x06)
	r.after(250, false)
	r.set(12, 0x02) // closes the gate; the trigger is ignored
	r.after(5000, false)
	r.want(21, 80)
	r.set(30, 0x04, 12, 0x06)
	r.want(21, 100)
	r.after(1250, false)
	r.want(12, 0x24) // pending, and no longer counting
}

func TestASecondExpiryIsKept(t *testing.T) {
	r := newRig(t)
	r.set(0, 0x80, 28, 0x80, 23, 2, 1, 0x40, 10, 0xc6)
	r.after(75, true)
	r.set(10, 0xa4)
	r.want(10, 0x75)
	r.set(10, 0xa4)
	r.want(10, 0x45)
}

func TestLinkedCountersAndPriority(t *testing.T) {
	r := newRig(t)
	r.set(0, 0x84, 4, 0x40, 28, 0x80, 23, 2, 25, 3, 1, 0x63, 11, 0xc6, 10, 0x06)
	r.after(74, false)
	r.after(1, true)
	r.set(10, 0xc4)
	r.want(31, 0x42) // counter 2 comes before counter 1
	r.set(11, 0x44)  // and under service it masks both
	r.after(0, false)
	r.set(11, 0x24)
	r.want(31, 0x44)
}

func TestPorts(t *testing.T) {
	r := newRig(t)
	r.set(43, 0xf0, 42, 0x80)
	r.Store(4, bus.Word, 0x05)
	r.want(14, 0x75)
	r.Store(0, bus.Word, 0x0f)
	r.Store(0, bus.Word, 0x30) // keeps bits 1 and 0
	r.want(15, 0xf3)
}

func FuzzRegisters(f *testing.F) {
	w := func(values ...uint32) (script []byte) {
		for _, value := range values {
			script = append(script, devicetest.Write(12, value)...)
		}
		return script
	}
	f.Add(slices.Concat(w(0, 0x80, 28, 0x80, 23, 200, 25, 1, 1, 0x72, 10, 0xc6, 11, 0xc4), devicetest.Wait(9999), w(10, 0x0c, 0, 1)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t)
		devicetest.Play(t, r, 0, r.clock, script)
	})
}
