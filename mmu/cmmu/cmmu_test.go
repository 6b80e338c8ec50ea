package cmmu

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/internal/hostcache"
)

// The rig's tables: both spaces share a segment table, and segment 1 has a page table.
const (
	segmentTable = 0x1000
	pageTable    = 0x2000
	ramSize      = 1 << 20

	page        addr.Logical  = 0x00403000
	frame       Descriptor    = 0x7000
	segmentSlot addr.Physical = segmentTable + 1*4
	pageSlot    addr.Physical = pageTable + 3*4
)

type rig struct {
	*CMMU
	t *testing.T
}

func newRig(t *testing.T) rig {
	events := &event.Stream{}
	r := rig{New(bus.New(ramSize, events), events, event.DataUnit, 0), t}
	r.write(SAPR, segmentTable|1)
	r.write(UAPR, segmentTable|1)
	r.poke(segmentSlot, pageTable|Valid)
	r.poke(pageSlot, frame|Valid)
	return r
}

func (r rig) poke(a addr.Physical, d Descriptor) { r.bus.Store(event.ByKernel, a, bus.Word, uint32(d)) }

func (r rig) peek(a addr.Physical) Descriptor {
	word, ok := r.bus.Load(event.ByKernel, a, bus.Word)
	if !ok {
		r.t.Fatalf("bus error at %v", a)
	}
	return Descriptor(word)
}

func (r rig) write(register addr.Physical, value uint32) {
	r.poke(r.Base()+register, Descriptor(value))
}
func (r rig) read(register addr.Physical) uint32 { return uint32(r.peek(r.Base() + register)) }

func (r rig) command(scr uint32, a addr.Logical) {
	r.write(SAR, uint32(a))
	r.write(SCR, scr)
}

func (r rig) load(a addr.Logical) Translation  { return r.Translate(Request{Address: a}) }
func (r rig) store(a addr.Logical) Translation { return r.Translate(Request{Address: a, Write: true}) }

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func TestRegisters(t *testing.T) {
	events := &event.Stream{}
	r := rig{New(bus.New(ramSize, events), events, event.DataUnit, 0), t}
	for _, c := range []struct {
		name           string
		offset         addr.Physical
		reset, allOnes uint32
	}{
		{"SSR", SSR, 0, 0xc3df}, {"SCTR", SCTR, 0, 0xe000}, {"PFSR", PFSR, 0, 0x70000}, {"PFAR", PFAR, 0, 0xffffffff},
		{"SAPR", SAPR, 0x40, 0xfffff2c1}, {"UAPR", UAPR, 0x40, 0xfffff2c1}, {"SAR", SAR, 0, 0xffffffff},
		{"SCR", SCR, 0, 0x3f}, {"BWP7", BWP + 28, 0, 0}, {"CDP3", CDP + 12, 0, 0xffffffff},
		{"CTP1", CTP + 4, 0, 0xfffff000}, {"CSSP", CSSP, 0x3f0ff000, 0x3ffff000}, {"no register", 0x300, 0, 0},
	} {
		equal(t, c.name+" after reset", r.read(c.offset), c.reset)
		r.write(c.offset, 0xffffffff)
		equal(t, c.name+" after all ones", r.read(c.offset), c.allOnes)
	}
	r.write(SAR, 0x10)
	equal(t, "CDP3 of another set", r.read(CDP+12), 0)

	equal(t, "IDR", r.read(IDR), 0x00a90000)
	r.write(IDR, 0x7effffff)
	equal(t, "the moved IDR", r.peek(0xfff7e000), 0x7ea90000)
	if _, ok := r.bus.Peek(0xfff00000, bus.Word); ok {
		t.Error("the old register page still answers")
	}
}

func TestSearch(t *testing.T) {
	const untouched = 0x1234
	for _, c := range []struct {
		name          string
		segment, page Descriptor
		space         addr.Space
		write         bool
		fault         event.FaultCode
		pfar          addr.Physical
		marks         Descriptor
	}{
		{"read", pageTable | Valid, Valid, addr.User, false, 0, untouched, Used},
		{"write", pageTable | Valid, Valid, addr.User, true, 0, untouched, Used | Modified},
		{"spare bits", pageTable | 0xc31, 0xc23, addr.User, false, 0, untouched, Used},
		{"segment V before its SP", pageTable | SupervisorOnly, Valid, addr.User, false, 4, segmentSlot, 0},
		{"segment SP before page V", pageTable | Valid | SupervisorOnly, 0, addr.User, false, 6, segmentSlot, 0},
		{"page V before its SP", pageTable | Valid, SupervisorOnly, addr.User, false, 5, pageSlot, 0},
		{"page SP before WP", pageTable | Valid | WriteProtect, Valid | SupervisorOnly, addr.User, true, 6, pageSlot, 0},
		{"SP lets the supervisor in", pageTable | Valid | SupervisorOnly, Valid | SupervisorOnly, addr.Supervisor, false, 0, untouched, Used},
		{"segment WP", pageTable | Valid | WriteProtect, Valid, addr.User, true, 7, untouched, 0},
		{"page WP binds the supervisor", pageTable | Valid, Valid | WriteProtect, addr.Supervisor, true, 7, untouched, 0},
		{"WP allows a read", pageTable | Valid, Valid | WriteProtect, addr.User, false, 0, untouched, Used},
		{"page table outside RAM", ramSize | Valid, Valid, addr.User, false, 3, ramSize + 3*4, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t)
			r.poke(segmentSlot, c.segment)
			r.poke(pageSlot, frame|c.page)
			r.write(PFAR, untouched)
			got := r.Translate(Request{page + 0x123, c.space, c.write})
			equal(t, "PFSR", r.read(PFSR), uint32(c.fault)<<16)
			equal(t, "PFAR", r.read(PFAR), uint32(c.pfar))
			equal(t, "page descriptor", r.peek(pageSlot), frame|c.page|c.marks)
			equal(t, "segment descriptor", r.peek(segmentSlot), c.segment)
			entries, _ := r.PATC()
			equal(t, "cached", entries[0].Descriptor&Valid != 0, c.fault == 0)
			if c.fault == 0 {
				equal(t, "address", got.Physical, 0x7123)
			}
		})
	}
}

func TestCachingFlagsGatherFromEveryLevel(t *testing.T) {
	r := newRig(t)
	r.write(UAPR, uint32(segmentTable|WriteThrough|Valid))
	r.poke(segmentSlot, pageTable|Global|Valid)
	r.poke(pageSlot, frame|CacheInhibit|Valid)
	equal(t, "flags", r.load(page).Flags.Flags(), "WT G CI U V")
}

func TestAReadPageBecomesDirtyLater(t *testing.T) {
	r := newRig(t)
	r.load(page)
	equal(t, "after a load", r.peek(pageSlot), frame|Used|Valid)
	equal(t, "the first store", r.store(page).Via, event.ViaSearch)
	equal(t, "after a store", r.peek(pageSlot), frame|Modified|Used|Valid)
	if _, next := r.PATC(); next != 1 {
		t.Errorf("the page took %d slots", next)
	}

	r.poke(pageSlot, frame|Valid)
	equal(t, "a later store", r.store(page).Via, event.ViaPATC)
	equal(t, "cleared but not flushed", r.peek(pageSlot), frame|Valid)
	r.command(0x31, page)
	r.store(page)
	equal(t, "cleared and flushed", r.peek(pageSlot), frame|Modified|Used|Valid)
}

func TestAStaleEntryLastsUntil56OthersFollowIt(t *testing.T) {
	r := newRig(t)
	r.load(page)
	r.poke(pageSlot, 0x9000|Valid)
	r.write(UAPR, segmentTable|1)
	for i := range addr.Logical(PATCSize) {
		equal(t, "before eviction", r.load(page).Physical, 0x7000)
		other := page + (i+1)*addr.PageSize
		r.poke(PageSlot(pageTable, other), frame|Valid)
		r.load(other)
	}
	equal(t, "after eviction", r.load(page).Physical, 0x9000)
	equal(t, "evictions", r.Stats().Evictions, 2)
}

func TestFlushScopes(t *testing.T) {
	requests := []Request{{Address: page}, {Address: page + 0x1000}, {Address: page + SegmentSize}, {Address: page, Space: addr.Supervisor}}
	for scr, want := range map[uint32]string{
		0x00: "kkkk", 0x17: "kkkk", 0x31: "-kkk", 0x32: "--kk", 0x33: "---k", 0x35: "kkk-", 0x37: "kkk-", 0x39: "-kkk",
	} {
		r := newRig(t)
		r.poke(segmentSlot+4, pageTable|Valid)
		r.poke(pageSlot+4, frame|Valid)
		for _, request := range requests {
			r.Translate(request)
		}
		r.command(scr, page+0x123)
		kept := []byte("----")
		for i, request := range requests {
			if r.Lookup(request).Via == event.ViaPATC {
				kept[i] = 'k'
			}
		}
		if string(kept) != want {
			t.Errorf("command %#x keeps %s, want %s", scr, kept, want)
		}
	}
}

func TestBATC(t *testing.T) {
	r := newRig(t)
	r.load(page)
	r.write(BWP+4, 0x00400000|1<<6|0x17) // to block 1, for the user: WT, CI, WP, V
	equal(t, "a hit, over the PATC", r.load(page+4), Translation{0x83004, WriteThrough | CacheInhibit | WriteProtect | Valid, event.ViaBATC, 0})
	equal(t, "a write", r.store(page).Fault, event.WriteViolation)
	equal(t, "S is a tag", r.Translate(Request{Address: page, Space: addr.Supervisor}).Via, event.ViaSearch)

	r.write(UAPR, 0x80)
	r.write(SAPR, 0)
	equal(t, "translation off", r.load(page), Translation{addr.Physical(page), Global | Valid, event.ViaIdentity, 0})
	equal(t, "the top megabyte for a user", r.load(0xfff00000).Via, event.ViaIdentity)
	for _, a := range []addr.Logical{0xfff00000, 0xffffffff} {
		equal(t, "hard-wired", r.Translate(Request{a, addr.Supervisor, true}),
			Translation{addr.Physical(a), WriteThrough | CacheInhibit | Valid, event.ViaBATC, 0})
	}
}

func TestProbe(t *testing.T) {
	r := newRig(t)
	r.poke(pageSlot, frame|SupervisorOnly|WriteProtect|Valid)
	r.command(0x20, page+8)
	equal(t, "SSR of a refused probe", r.read(SSR), 0)
	r.command(0x2f, page+8)
	equal(t, "SSR", r.read(SSR), 0x10d)
	equal(t, "SAR", r.read(SAR), 0x7008)
	r.command(0x24, 0xfff00000)
	equal(t, "SSR of a BATC hit", r.read(SSR), 0x243)
	r.write(UAPR, ramSize|1)
	r.command(0x20, page)
	equal(t, "SSR of a bus error", r.read(SSR), 0x4000)
	equal(t, "PFSR", r.read(PFSR), 0)
}

func TestABusErrorNamesTheFailingAddress(t *testing.T) {
	r := newRig(t)
	r.poke(pageSlot, ramSize|Valid)
	request := Request{Address: page + 8}
	if _, ok := r.Load(request, r.Translate(request), bus.Word); ok {
		t.Error("the load succeeded")
	}
	equal(t, "PFSR", r.read(PFSR), 3<<16)
	equal(t, "PFAR", r.read(PFAR), ramSize+8)
}

func TestLookupGivesEachStep(t *testing.T) {
	want := []event.Step{
		{Stage: event.StageAreaPointer, Found: true, Address: 0xfff00204, Value: 0x1001},
		{Stage: event.StageBATC},
		{Stage: event.StagePATC},
		{Stage: event.StageSegment, Found: true, Address: 0x1004, Value: 0x2001},
		{Stage: event.StagePage, Found: true, Address: 0x200c, Value: 0x7001},
	}
	if diff := cmp.Diff(want, newRig(t).Lookup(Request{Address: page}).Steps); diff != "" {
		t.Error(diff)
	}
}

// Under random use, Lookup must foretell Translate and change nothing, and the
// host cache must offer only accesses that would hit.
func TestLookupAndTheHostCacheAreInvisible(t *testing.T) {
	r, random := newRig(t), rand.New(rand.NewPCG(4, 88200))
	pick := func() addr.Logical { return SegmentSize + addr.Logical(random.IntN(80))*addr.PageSize }
	direct := 0
	r.UseHostCaches(new([2]hostcache.Cache))
	for range 20000 {
		switch n := random.IntN(100); {
		case n < 20:
			r.poke(PageSlot(pageTable, pick()), Descriptor(8+random.IntN(8))<<12|Descriptor(random.Uint32()&random.Uint32())&0xfff|Valid)
		case n < 23:
			r.command(0x20+random.Uint32N(0x20), pick())
		case n == 23:
			r.write(BWP, SegmentSize|random.Uint32N(128)&random.Uint32N(128))
		case n == 24:
			r.write(AreaPointer(addr.Space(random.IntN(2))), segmentTable|min(random.Uint32N(8), 1))
		case n == 25:
			r.bus.Unguard(addr.Frame(8+random.IntN(8)), bus.Decoded)
			r.bus.Guard(addr.Frame(8+random.IntN(8)), bus.Decoded)
		}

		request := Request{pick(), addr.Space(random.IntN(2)), random.IntN(2) == 0}
		line := *r.host[request.Space].Line(uint32(request.Address))
		hit := hostcache.Hit(uint32(request.Address)^line.ReadTag, 4)
		if request.Write {
			hit = hostcache.Hit(uint32(request.Address)^line.WriteTag, 4)
		}
		patc, stats, pfsr, tables := r.patc, r.stats, r.pfsr, bytes.Clone(r.bus.RAM()[:pageTable+addr.PageSize])
		walk := r.Lookup(request)
		r.LookupTables(request)
		if patc != r.patc || stats != r.stats || pfsr != r.pfsr || !bytes.HasPrefix(r.bus.RAM(), tables) {
			t.Fatal("a look-up changed something")
		}
		got := r.Translate(request)
		if got.Physical != walk.Physical || got.Via != walk.Via || got.Fault != walk.Fault {
			t.Fatalf("Lookup gave %+v, and Translate %+v", walk.Translation, got)
		}
		if hit {
			direct++
			guarded := request.Write && r.bus.Guards(got.Physical.Frame()) != 0
			if &r.bus.RAM()[got.Physical] != &line.Page[0] || got.Via == event.ViaSearch || got.Fault != 0 || guarded {
				t.Fatalf("the host cache allows %+v, but the CMMU says %+v", request, got)
			}
		}
	}
	if direct < 500 {
		t.Errorf("only %d accesses hit the host cache", direct)
	}
}

func TestThePortsAreMirrored(t *testing.T) {
	r := newRig(t)
	r.write(BWP+0x20+4*3, 0x00080021)
	equal(t, "BATC entry 3", r.BATC()[3], 0x00080021)
	for _, port := range []addr.Physical{CDP, CDP + 12, CTP + 4, CSSP} {
		for mirror := addr.Physical(0x10); mirror <= 0x30; mirror += 0x10 {
			value := uint32(port+mirror) << 12
			r.write(port+mirror, value)
			equal(t, "the port", r.read(port), value)
			equal(t, "its mirror", r.read(port+0x30), value)
		}
	}
}
