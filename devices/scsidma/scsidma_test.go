package scsidma

import (
	"slices"
	"testing"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
	"aviion/event"
)

// rig has a device that wants to move some bytes, all 0xaa.
type rig struct {
	*Channel
	wanted   int
	toMemory bool
	pins     [3]bool
}

func newRig(wanted int, toMemory bool) *rig {
	r := &rig{wanted: wanted, toMemory: toMemory}
	pin := func(i int) func(bool) { return func(on bool) { r.pins[i] = on } }
	r.Channel = New(Config{Bus: bus.New(3<<12, &event.Stream{}), Count: pin(0), Invalid: pin(1), WriteProtect: pin(2), Resume: func() {
		for r.wanted > 0 && r.Room(r.toMemory) > 0 {
			n := min(r.wanted, r.Room(r.toMemory))
			r.Move(slices.Repeat([]byte{0xaa}, n), r.toMemory)
			r.wanted -= n
		}
	}})
	return r
}

func TestTransfers(t *testing.T) {
	for name, c := range map[string]struct {
		page, offset, direction uint32
		toMemory                bool
		moved                   int
		pins                    [3]bool
	}{
		"to the count's end":  {0x1001, 0x10, 0, true, 64, [3]bool{0: true}},
		"to the page's end":   {0x1001, 0xff0, 0, true, 16, [3]bool{1: true}},
		"an invalid page":     {0x1000, 0, 0, true, 0, [3]bool{1: true}},
		"a read-only page":    {0x1005, 0, 0, true, 0, [3]bool{2: true}},
		"reading that":        {0x1005, 0, 1, false, 64, [3]bool{0: true}},
		"the wrong direction": {0x1001, 0, 1, true, 0, [3]bool{}},
	} {
		r := newRig(100, c.toMemory)
		for i, value := range []uint32{c.page, c.offset, 64, c.direction, 0, 0, 0} {
			r.Store(4*uint32(i), bus.Word, value)
		}
		left, _ := r.Load(regCount, bus.Word)
		if 100-r.wanted != c.moved || int(left) != 64-c.moved || r.pins != c.pins {
			t.Errorf("%s: moved %d with %d left and pins %v, want %d and %v", name, 100-r.wanted, left, r.pins, c.moved, c.pins)
		}
		want := make([]byte, 3<<12)
		if c.toMemory {
			copy(want[0x1000+c.offset:], slices.Repeat([]byte{0xaa}, c.moved))
		}
		if !slices.Equal(r.config.Bus.RAM(), want) {
			t.Errorf("%s: the wrong bytes changed", name)
		}
	}
}

func TestANewPageGoesOn(t *testing.T) {
	r := newRig(100, true)
	for _, w := range [][2]uint32{{regMap, 0x0001}, {regOffset, 0xfe0}, {regCount, 100}, {regStop, 0}, {regMap, 0x2001}, {regClearInvalid, 0}} {
		r.Store(w[0], bus.Word, w[1])
	}
	if ram := r.config.Bus.RAM(); r.pins != [3]bool{0: true} || ram[0x2043] != 0xaa || ram[0x2044] != 0 {
		t.Errorf("%d bytes are left, with pins %v", r.wanted, r.pins)
	}
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(slices.Concat(w(0, 0x2001), w(4, 0xf00), w(8, 0x1ffe), w(24, 0), w(0, 0xfffff001), w(16, 0)))
	f.Fuzz(func(t *testing.T, script []byte) {
		devicetest.Play(t, newRig(9999, len(script)%2 == 0), 0, clock.New(), script)
	})
}
