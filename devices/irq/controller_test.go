package irq

import (
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

type rig struct {
	*Controller
	t   *testing.T
	pin bool
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	r.Controller = NewController(func(asserted bool) { r.pin = asserted })
	return r
}

func (r *rig) want(status uint32, pin bool) {
	r.t.Helper()
	if got, _ := r.Load(IST, bus.Word); got != status || r.pin != pin {
		r.t.Fatalf("IST %#x, pin %t; want %#x, %t", got, r.pin, status, pin)
	}
}

func TestPinIsStatusAndEnable(t *testing.T) {
	r := newRig(t)
	r.Line(DUART1).Set(true)
	r.want(0x20000, false)
	r.Store(0x08, bus.Word, 0x20000) // another processor's
	r.want(0x20000, false)
	r.Store(IEN0, bus.Word, 0x20000)
	r.want(0x20000, true)
	r.Store(IENAll, bus.Word, 0x400)
	r.want(0x20000, false)
	r.Line(VME3).Set(true)
	r.want(0x20400, true)
	r.Line(VME3).Set(false)
	r.want(0x20000, false)
	if got, _ := r.Load(IEN0, bus.Word); got != 0xffffffff {
		t.Errorf("IEN0 reads %#x, want all ones", got)
	}
}

func TestSoftwareInterrupts(t *testing.T) {
	r := newRig(t)
	r.Store(IEN0, bus.Word, 2)
	r.Store(SETSWI, bus.Word, 0xff)
	r.want(3, true)
	r.Store(CLRSWI+3, bus.Byte, 2)
	r.want(1, false)
	r.Reset()
	r.want(0, false)
}

func TestLatchedSources(t *testing.T) {
	for bit, source := range []Source{SYSFAIL, ACFail, Abort} {
		r := newRig(t)
		r.Store(IEN0, bus.Word, source.Bit())
		r.Line(source).Set(true)
		if got, _ := r.Load(ISTATE, bus.Word); got != 1<<bit {
			t.Errorf("source %d: ISTATE is %#x", source, got)
		}
		r.Line(source).Set(false)
		r.Store(CLRINT, bus.Word, 7&^(1<<bit))
		r.want(source.Bit(), true)
		r.Store(CLRINT, bus.Word, 1<<bit)
		r.want(0, false)
	}
}

func TestOnlyRegistersAnswer(t *testing.T) {
	r := newRig(t)
	if !r.Store(0xc0, bus.Word, 0x6e) || r.Store(0x44, bus.Word, 0) {
		t.Error("0xc0 must answer and 0x44 must not")
	}
}

func FuzzRegisters(f *testing.F) {
	f.Add(slices.Concat(devicetest.Write(IEN0, 3), devicetest.Write(SETSWI, 1)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t)
		devicetest.Play(t, r, 0, clock.New(), script)
		r.want(r.Status(), r.Status()&r.Enabled() != 0)
	})
}

func TestThePairServesEachProcessor(t *testing.T) {
	var pins [2]bool
	main, extended := NewPair([]Line{func(on bool) { pins[0] = on }, func(on bool) { pins[1] = on }})
	want := func(c *Controller, register, value uint32, wantPins [2]bool) {
		t.Helper()
		if got, _ := c.Load(register, bus.Word); got != value || pins != wantPins {
			t.Fatalf("register %#x is %#x and the pins %v, want %#x and %v", register, got, pins, value, wantPins)
		}
	}
	main.Store(0x08, bus.Word, 0x02000002)
	main.Store(SETSWI, bus.Word, 0x21)
	want(main, IST, 0x02000001, [2]bool{false, true})
	extended.Store(IENAll, bus.Word, ExtendedCounter.Bit())
	extended.Line(ExtendedCounter).Set(true)
	main.Store(CLRSWI, bus.Word, 0x20)
	want(extended, IST, 0x80000000, [2]bool{true, true})
	extended.Line(ExtendedCounter).Set(false) // which is not latched, as bit 31 of the first is
	want(main, 0x08, 0x02000002, [2]bool{})
}

func FuzzPair(f *testing.F) {
	f.Add(slices.Concat(devicetest.Write(IENAll, ^uint32(0)), devicetest.Write(SETSWI, 0xff), devicetest.Write(0x20, 0)))
	f.Fuzz(func(t *testing.T, script []byte) {
		main, extended := NewPair(make([]Line, 2))
		devicetest.Play(t, main, 0, clock.New(), script)
		devicetest.Play(t, extended, 0, clock.New(), script)
	})
}
