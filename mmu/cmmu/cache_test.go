package cmmu

import (
	"math/rand/v2"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

const at addr.Physical = 0x7120

type cacheRig struct {
	rig
	code *CMMU
}

func newCacheRig(t *testing.T) cacheRig {
	r := cacheRig{rig: newRig(t)}
	r.code = New(r.bus, r.events, event.CodeUnit, 1)
	r.UseCache(r.code)
	return r
}

func (r cacheRig) get(a addr.Physical, flags Descriptor) uint32 {
	value, _ := r.Load(Request{}, Translation{Physical: a, Flags: flags}, bus.Word)
	return value
}

func (r cacheRig) put(a addr.Physical, flags Descriptor, value uint32) {
	r.Store(Request{}, Translation{Physical: a, Flags: flags}, bus.Word, value)
}

func (r cacheRig) inMemory(a addr.Physical) uint32 {
	value, _ := r.bus.PeekMemory(a, bus.Word)
	return value
}

func (r cacheRig) stateAt(a addr.Physical) LineState {
	if lines := r.Lines(a, 1); len(lines) > 0 {
		return lines[0].State
	}
	return Invalid
}

// dirty leaves a line modified: memory has 1 and the cache 2.
func (r cacheRig) dirty(a addr.Physical) {
	r.put(a, 0, 1)
	r.put(a, 0, 2)
}

func TestLineStates(t *testing.T) {
	for _, c := range []struct {
		name     string
		flags    Descriptor
		accesses string // the nth, if it is a write, writes n
		state    LineState
		memory   uint32
	}{
		{"read miss", 0, "r", SharedClean, 0},
		{"write miss", 0, "w", ExclusiveClean, 1},
		{"write hit", 0, "ww", ExclusiveModified, 1},
		{"local write to a shared line", 0, "rw", ExclusiveModified, 0},
		{"global write to a shared line", Global, "rw", ExclusiveClean, 2},
		{"and once more", Global, "rww", ExclusiveModified, 2},
		{"write-through", WriteThrough, "rww", SharedClean, 3},
		{"inhibited", CacheInhibit, "rww", Invalid, 3},
	} {
		r := newCacheRig(t)
		last := uint32(0)
		for i, access := range c.accesses {
			if access == 'w' {
				last = uint32(i + 1)
				r.put(at, c.flags, last)
			}
			equal(t, c.name+": loaded", r.get(at, c.flags), last)
		}
		equal(t, c.name+": state", r.stateAt(at), c.state)
		equal(t, c.name+": memory", r.inMemory(at), c.memory)
	}
}

func TestAnInhibitedAccessLosesAModifiedLine(t *testing.T) {
	r := newCacheRig(t)
	r.dirty(at)
	equal(t, "inhibited", r.get(at, CacheInhibit), 1)
	equal(t, "cached", r.get(at, 0), 1)
}

func TestTheLeastRecentlyUsedEnabledWayGoes(t *testing.T) {
	r := newCacheRig(t)
	other := func(n addr.Physical) addr.Physical { return at + n*addr.PageSize }
	r.get(other(1), 0)
	r.dirty(at)
	for _, n := range []addr.Physical{2, 3, 1} {
		r.get(other(n), 0)
	}
	r.write(SAR, uint32(at))
	// Ways 0, 3, 2, 1, newest first; way 1 is modified and the rest shared.
	equal(t, "CSSP", r.read(CSSP), 0b110100<<24|0b10100110<<12)
	equal(t, "CTP1 and CDP1", [2]uint32{r.read(CTP + 4), r.read(CDP + 4)}, [2]uint32{0x7000, 2})

	r.get(other(4), 0)
	equal(t, "the victim", r.stateAt(at), Invalid)
	equal(t, "its data", r.inMemory(at), 2)

	r.write(CSSP, statusAtReset|0xf<<20)
	r.dirty(at)
	equal(t, "with every way disabled", r.inMemory(at), 2)
}

func TestCacheCommands(t *testing.T) {
	lines := []addr.Physical{at, at + LineSize, at + addr.PageSize}
	for scr, want := range map[uint32]string{ // M: modified, c: copied back, x: lost, o: copied back and out
		0x10: "MMM", 0x14: "xMM", 0x15: "xxM", 0x16: "xxx", 0x18: "cMM", 0x19: "ccM", 0x1b: "ccc", 0x1d: "ooM", 0x1f: "ooo",
	} {
		r, got := newCacheRig(t), ""
		for _, a := range lines {
			r.dirty(a)
		}
		r.command(scr, addr.Logical(at+4))
		for _, a := range lines {
			got += map[[2]uint32]string{{1, 1}: "M", {0, 2}: "c", {3, 1}: "x", {3, 2}: "o"}[[2]uint32{uint32(r.stateAt(a)), r.inMemory(a)}]
		}
		if got != want {
			t.Errorf("command %#x gives %s, want %s", scr, got, want)
		}
	}
}

func TestOtherMastersAreCoherentOnlyIfSnooped(t *testing.T) {
	for _, sctr := range []uint32{0, SnoopEnable} {
		r, want := newCacheRig(t), min(sctr, 1)+1
		r.write(SCTR, sctr)
		var word [4]byte

		r.dirty(at)
		r.bus.DMARead("test", at, word[:])
		equal(t, "DMA from memory", uint32(word[3]), want)

		r.get(at+16, 0)
		r.bus.DMAWrite("test", at+19, []byte{1})
		equal(t, "DMA to memory", r.get(at+16, 0), want-1)

		r.dirty(at + 32)
		local, _ := r.code.Load(Request{}, Translation{Physical: at + 32}, bus.Word)
		global, _ := r.code.Load(Request{}, Translation{Physical: at + 32, Flags: Global}, bus.Word)
		equal(t, "fetches", [2]uint32{local, global}, [2]uint32{1, want})

		r.dirty(at + 48)
		peeked, _ := r.bus.Peek(at+48, bus.Word)
		equal(t, "a peek, which changes nothing", [2]uint32{peeked, r.inMemory(at + 48)}, [2]uint32{2, 1})
		equal(t, "the kernel", r.peek(at+48), 2)
	}
}

func TestAWatchSeesTheProcessorAndNotTheCache(t *testing.T) {
	r := newCacheRig(t)
	r.bus.Guard(at.Frame(), bus.Watched)
	touches := 0
	r.events.Listen(event.KindTouch, func(event.Event) { touches++ })
	r.dirty(at)
	r.get(at, 0)
	r.command(CopyBack, addr.Logical(at))
	equal(t, "touches", touches, 3)
}

func TestWithSnoopingTheCacheIsInvisible(t *testing.T) {
	r, random := newCacheRig(t), rand.New(rand.NewPCG(6, 88200))
	r.write(SCTR, SnoopEnable)
	model := make(bus.Memory, ramSize)
	for range 50000 {
		size := bus.Size(1 << random.IntN(3))
		a := addr.Physical(0x10000+random.IntN(9)*addr.PageSize+random.IntN(64)) &^ addr.Physical(size-1)
		access := Translation{Physical: a, Flags: [...]Descriptor{0, Global, WriteThrough}[random.IntN(3)]}
		switch value := random.Uint32(); random.IntN(20) {
		case 0:
			r.bus.Store(event.ByDMA, a, size, value)
			model.Store(uint32(a), size, value)
		case 1:
			r.command(CopyBack+random.Uint32N(8), addr.Logical(a))
		case 2, 3, 4, 5, 6, 7, 8:
			r.Store(Request{}, access, size, value)
			model.Store(uint32(a), size, value)
		default:
			got, _ := r.Load(Request{}, access, size)
			if want, _ := model.Load(uint32(a), size); got != want {
				t.Fatalf("%v: loaded %#x, want %#x", a, got, want)
			}
		}
	}
	if s := r.Stats(); min(s.CacheHits, s.CacheMisses, s.CopyBacks) < 1000 {
		t.Errorf("the cache had little to do: %+v", s)
	}
}

// secondProcessor returns another pair of CMMUs on r's bus.
func (r cacheRig) secondProcessor() cacheRig {
	r.CMMU, r.code = New(r.bus, r.events, event.DataUnit, 2), New(r.bus, r.events, event.CodeUnit, 3)
	r.UseCache(r.code)
	return r
}

func TestTwoSnoopingCachesAreCoherent(t *testing.T) {
	for _, flags := range []Descriptor{Global, Global | WriteThrough, Global | CacheInhibit} {
		first := newCacheRig(t)
		processors := [...]cacheRig{first, first.secondProcessor()}
		for _, p := range processors {
			p.write(SCTR, SnoopEnable)
		}
		random, want := rand.New(rand.NewPCG(1, 2)), map[addr.Physical]uint32{}
		for i := range uint32(5000) {
			// Six lines compete for the four ways of one set.
			n, a := random.IntN(2), at+addr.Physical(random.IntN(6)*addr.PageSize+random.IntN(4)*4)
			p, own := processors[n], [...]Descriptor{Global, flags}[n]
			switch random.IntN(3) {
			case 0:
				want[a] = i
				p.put(a, own, i)
			case 1:
				equal(t, "load", p.get(a, own), want[a])
			default:
				word, _ := p.code.Load(Request{}, Translation{Physical: a, Flags: Global}, bus.Word)
				equal(t, "fetch", word, want[a])
			}
		}
	}
}

func TestAnotherProcessorSeesOldDataUnlessItsAccessIsSnooped(t *testing.T) {
	for _, c := range []struct {
		sctr  uint32
		flags Descriptor
		want  uint32
	}{{0, Global, 1}, {SnoopEnable, 0, 1}, {SnoopEnable, Global, 2}} {
		r := newCacheRig(t)
		r.write(SCTR, c.sctr)
		r.dirty(at)
		equal(t, "loaded", r.secondProcessor().get(at, c.flags), c.want)
	}
}
