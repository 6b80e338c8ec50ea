package bus

import (
	"bytes"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/addr"
	"aviion/event"
)

func TestRAMIsBigEndian(t *testing.T) {
	b := New(addr.PageSize, &event.Stream{})
	b.Store(event.ByCPU, 0, Word, 0x11223344)
	b.Store(event.ByCPU, 4, Half, 0xff5566)
	b.Store(event.ByCPU, 6, Byte, 0xff77)
	if want := []byte{0x11, 0x22, 0x33, 0x44, 0x55, 0x66, 0x77, 0}; !bytes.Equal(b.RAM()[:8], want) {
		t.Errorf("RAM holds % x, want % x", b.RAM()[:8], want)
	}
	if half, _ := b.Load(event.ByCPU, 2, Half); half != 0x3344 {
		t.Errorf("the half-word at 2 is %#x, want 0x3344", half)
	}
}

func TestOnlyRAMAndWindowsAnswer(t *testing.T) {
	b := New(addr.PageSize, &event.Stream{})
	w := b.Map(0x8000, 16, make(Memory, 16))
	w.Move(0xfffffff0)
	for a, want := range map[addr.Physical]bool{0xffc: true, 0x1000: false, 0x8000: false, 0xffffffec: false, 0xfffffffc: true} {
		stored := b.Store(event.ByCPU, a, Word, 9)
		value, loaded := b.Load(event.ByCPU, a, Word)
		if stored != want || loaded != want || (value == 9) != want {
			t.Errorf("%v: stored %v, loaded %v (%d), want %v", a, stored, loaded, value, want)
		}
	}
	if b.Write(event.ByDMA, 0xffe, make([]byte, 4)) || b.Read(event.ByDMA, 0xffe, make([]byte, 4)) {
		t.Error("a block that runs off the end of RAM gave no bus error")
	}
}

func TestEveryKindOfWriteMeetsTheGuardFirst(t *testing.T) {
	const at = 2*addr.PageSize - 4
	for name, write := range map[string]func(*Bus){
		"Store":    func(b *Bus) { b.Store(event.ByCPU, at, Word, 0) },
		"Write":    func(b *Bus) { b.Write(event.ByKernel, at, make([]byte, 8)) },
		"Zero":     func(b *Bus) { b.Zero(event.ByKernel, at, 8) },
		"Copy":     func(b *Bus) { b.Copy(event.ByKernel, at, 0, 8) },
		"DMAWrite": func(b *Bus) { b.DMAWrite("test", at, make([]byte, 8)) },
	} {
		b := New(3*addr.PageSize, &event.Stream{})
		b.Store(event.ByCPU, at, Byte, 1)
		b.Guard(1, Decoded)
		var seen [][3]uint32
		b.BeforeWrite(Decoded, func(a addr.Physical, n uint32) { seen = append(seen, [3]uint32{uint32(a), n, uint32(b.RAM()[at])}) })
		write(b)
		if diff := cmp.Diff([][3]uint32{{at, 4, 1}}, seen); diff != "" || b.RAM()[at] != 0 {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestAWatchedFrameReportsEachAccessOnceAndNoPeek(t *testing.T) {
	var events event.Stream
	var got []event.Touch
	events.Listen(event.KindTouch, func(e event.Event) { got = append(got, *e.(*event.Touch)) })
	b := New(3*addr.PageSize, &events)
	b.Guard(1, Watched)
	b.Guard(2, Watched)

	b.Store(event.ByCPU, 0, Word, 1)
	b.Peek(0x1000, Word)
	b.Load(event.ByCMMU, 0x1000, Word)
	b.DMAWrite("test", 0xff0, make([]byte, 0x1020))
	want := []event.Touch{{By: event.ByCMMU, Address: 0x1000, Length: 4}, {By: event.ByDMA, Address: 0xff0, Length: 0x1020, Write: true}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestLanes(t *testing.T) {
	if got := Lane(0x11223344, 5, Byte); got != 0x22 {
		t.Errorf("Lane = %#x, want 0x22", got)
	}
	if got := Merge(0x11223344, 2, Half, 0xaabb); got != 0x1122aabb {
		t.Errorf("Merge = %#x, want 0x1122aabb", got)
	}
}
