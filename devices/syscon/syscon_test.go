package syscon

import (
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

func TestRegisters(t *testing.T) {
	resets, level3 := 0, false
	config := Config{Reset: func() { resets++ }}
	config.Levels[2] = func(on bool) { level3 = on }
	r := New(config)
	want := func(offset uint32, size bus.Size, value uint32) {
		t.Helper()
		if got, ok := r.Load(offset, size); got != value || !ok {
			t.Errorf("offset %#x reads %#x, %t, want %#x", offset, got, ok, value)
		}
	}
	want(0x3018, bus.Word, 0xa1)
	want(0x2000, bus.Word, 0x4000)
	r.Store(0x2000, bus.Word, 0x2010)
	r.Store(0x2000, bus.Word, 0x6010) // only power-on sets that bit
	want(0x2000, bus.Word, 0x2010)
	r.Store(0x1007, bus.Byte, 0x5a)
	want(0x1007, bus.Byte, 0x5a)

	r.Store(0x20, bus.Word, 0x77)
	r.Store(0, bus.Word, 3)
	if !level3 {
		t.Error("a request did not raise its level")
	}
	want(0x08, bus.Word, 0x1ff)
	want(0x0c, bus.Word, 0x77)
	if level3 {
		t.Error("an acknowledge did not lower it")
	}
	if _, ok := r.Load(0x24, bus.Word); ok || !r.Store(0x200c, bus.Word, 0) || resets != 1 {
		t.Errorf("a gap answered, or there were %d resets", resets)
	}
}

func FuzzRegisters(f *testing.F) {
	f.Add(uint8(0), slices.Concat(devicetest.Write(0, 5), []byte{6, 20, 0, 0, 0, 0}))
	f.Add(uint8(2), devicetest.Write(12, 0))
	f.Fuzz(func(t *testing.T, page uint8, script []byte) {
		var r *Registers
		r = New(Config{Reset: func() { r.Reset() }})
		devicetest.Play(t, r, uint32(page%4)<<12, clock.New(), script)
	})
}
