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
