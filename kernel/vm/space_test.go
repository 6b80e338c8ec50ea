package vm_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

const touched = vm.Resident | vm.Referenced

func TestLoadThenStoreSetsUThenM(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	equal(r, r.state(s, dataStart), 0)
	equal(r, r.read(s, dataStart), 0)
	equal(r, r.descriptor(s, dataStart).Flags(), "U V")
	r.write(s, dataStart, 7)
	equal(r, r.descriptor(s, dataStart).Flags(), "M U V")
	equal(r, r.state(s, dataStart), touched|vm.Modified)
	s.Destroy()
	equal(r, r.Stats().UsedFrames, 0)
}

func TestEveryProtectionAgainstEveryAccess(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	for protection := range vm.AnyAccess + 1 {
		fresh := r.mmap(s, 1, vm.Region{Protection: protection, Shared: true})
		used := r.mmap(s, 1, vm.Region{Protection: vm.AnyAccess})
		r.write(s, used, 1)
		r.must(s.Protect(used, page, protection))
		for _, a := range []addr.Logical{fresh, used} {
			_, load := r.load(s, a)
			_, fetch := r.translate(r.code, s, a, false)
			got := [3]bool{load == nil, r.store(s, a, 1) == nil, fetch == nil}
			if want := [3]bool{protection != 0, protection&vm.Write != 0, protection != 0}; got != want {
				t.Errorf("%v allows load, store and fetch: %v, want %v", protection, got, want)
			}
		}
	}
}

func TestLoadedSegmentsShowTheFileThenZeros(t *testing.T) {
	for name, segment := range map[string]vm.Segment{
		"congruent":     {Address: 0x20100, Offset: 0x1100, FileSize: 5000, Size: 20000, Kind: vm.Data},
		"read-only bss": {Address: 0x20100, Offset: 0x100, FileSize: 100, Size: 9000, Kind: vm.Text},
		"askew":         {Address: 0x20100, Offset: 0x20, FileSize: 9000, Size: 20000, Kind: vm.Data},
		"on the text":   {Address: textStart + 0x800, Offset: 0x800, FileSize: 5000, Size: 6000, Kind: vm.Data},
		"bss alone":     {Address: 0x20100, Size: 9000, Kind: vm.Data},
	} {
		t.Run(name, func(t *testing.T) {
			r, f := newRig(t, 1<<20), lettered(4*page)
			s := r.process(1)
			segment.Object = r.open(f)
			r.must(s.Load(segment))
			want := append(bytes.Clone(f.Bytes[segment.Offset:][:segment.FileSize]), make([]byte, segment.Size-segment.FileSize)...)
			got := make([]byte, segment.Size)
			_, err := s.CopyIn(segment.Address, got)
			r.must(err)
			equal(r, string(got), string(want))
			equal(r, r.store(s, segment.Address+addr.Logical(segment.Size)-1, 1) == nil, segment.Kind == vm.Data)
			equal(r, r.Executing(theFile), segment.Kind == vm.Text)
		})
	}
}

func TestBreakGrowsAndShrinks(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	start := s.Break()
	equal(r, start, dataStart+page)
	for end := start; end < start+10*page; end += 1000 {
		r.must(s.SetBreak(end))
	}
	equal(r, len(s.Regions()), 4)
	r.write(s, start+100, 1)
	r.write(s, start+page, 1)
	r.must(s.SetBreak(start + 50))
	r.refused(r.store(s, start+page, 1), vm.Unmapped)
	r.must(s.SetBreak(vm.MapBase))
	equal(r, r.read(s, start+100)+r.read(s, start+page), 0)
	r.refused(s.SetBreak(vm.MapBase+1), vm.NoRoom)
	r.refused(s.SetBreak(textStart), vm.Invalid)
}

func TestTwoGigabytesCostWhatIsTouched(t *testing.T) {
	r := newRig(t, 256<<10)
	s := r.process(1)
	r.must(s.SetBreak(vm.MapBase))
	equal(r, r.Stats().UsedFrames, 0)
	// Each store needs a page table of its own, and there are 64 frames.
	for a := dataStart; a < vm.MapBase; a += cmmu.SegmentSize {
		r.write(s, a, byte(a/cmmu.SegmentSize))
	}
	for a := dataStart; a < vm.MapBase; a += cmmu.SegmentSize {
		equal(r, r.read(s, a), byte(a/cmmu.SegmentSize))
	}
	equal(r, s.Footprint(), 511)
}

func TestStackGrowsToItsLimit(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	r.write(s, vm.StackTop-3*page, 1)
	equal(r, s.Accessible(vm.StackTop-8<<20, 8<<20, true), true)
	r.write(s, vm.StackTop-8<<20, 1)
	r.refused(r.store(s, vm.StackTop-8<<20-1, 1), vm.Unmapped)
	r.refused(r.store(s, vm.StackTop, 1), vm.Unmapped)
	equal(r, len(s.Regions()), 3)
}

func TestCopyReportsAFaultOnTheSecondPage(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	n, err := s.CopyOut(dataStart+page-3, []byte("abcdef"))
	fault, _ := errors.AsType[*vm.Fault](err)
	equal(r, n, 3)
	equal(r, *fault, vm.Fault{Address: dataStart + page, Refusal: vm.Unmapped})
	equal(r, r.state(s, dataStart), touched|vm.Modified)
	_, err = s.CopyInString(dataStart+page-3, 100)
	r.refused(err, vm.Unmapped)
	r.refused(s.StoreWord(textStart, 1), vm.Protected)
	equal(r, s.Accessible(0xfffffff0, 0x20, false), false)
}

func TestCopyInString(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(2)
	text := bytes.Repeat([]byte("x"), 200)
	r.must(s.Poke(dataStart+page-99, text))
	got, err := s.CopyInString(dataStart+page-99, 200)
	r.must(err)
	equal(r, got, string(text))
	_, err = s.CopyInString(dataStart+page-99, 199)
	r.refused(err, vm.TooLong)
}

func TestForkCopiesNoDataPage(t *testing.T) {
	const pages = 16 << 20 / page
	r := newRig(t, 32<<20)
	parent := r.process(pages)
	for n := range addr.Logical(pages) {
		r.write(parent, dataStart+n*page, 1)
	}
	before := r.Stats()
	child := r.fork(parent)
	equal(r, r.Stats(), before)

	r.write(child, dataStart, 2)
	r.write(parent, dataStart, 3)
	r.write(parent, dataStart+page, 4)
	equal(r, r.Stats().Copies, 2)
	equal(r, [3]byte{r.read(child, dataStart), r.read(parent, dataStart), r.read(child, dataStart+page)}, [3]byte{2, 3, 1})
}

func TestManyProcessesFitInASmallMachine(t *testing.T) {
	r := newRig(t, vm.MinMemory)
	spaces := []*vm.Space{r.process(1)}
	for i := range 200 {
		r.write(spaces[i], dataStart, byte(i))
		r.write(spaces[i], vm.StackTop-1, byte(i))
		spaces = append(spaces, r.fork(spaces[i]))
	}
	for i, s := range spaces[:200] {
		equal(r, r.read(s, dataStart), byte(i))
	}
}

func TestRegionsAndObjectsHaveLimits(t *testing.T) {
	const limit = 1 << 16
	r := newRig(t, 1<<20)
	s, other := r.NewSpace(1), r.NewSpace(2)
	wide := r.mmap(s, 3, vm.Region{Shared: true})
	for range limit - 1 {
		r.mmap(s, 1, vm.Region{Shared: true})
	}
	r.refused(s.Map(vm.Region{End: page}), vm.NoRoom)
	r.refused(s.Unmap(wide+page, page), vm.NoRoom)
	r.refused(other.Map(vm.Region{End: page, Shared: true}), vm.NoRoom)
	s.Destroy()
	r.must(other.Map(vm.Region{End: page, Shared: true}))
}

func TestFindRoomAlignsAndReuses(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	first, second := r.mmap(s, 2, vm.Region{}), r.mmap(s, 1, vm.Region{})
	equal(r, [2]addr.Logical{first, second}, [2]addr.Logical{vm.MapBase, vm.MapBase + 2*page})
	a, _ := s.FindRoom(page, 1<<19, page)
	equal(r, a, vm.MapBase+1<<19+page)
	r.must(s.Unmap(first, page))
	equal(r, r.mmap(s, 2, vm.Region{}), second+page)
	equal(r, r.mmap(s, 1, vm.Region{}), first)
	_, err := s.FindRoom(0xffffffff, page, 0)
	r.refused(err, vm.NoRoom)
}

func TestAMappingIsOneThingThoughProtectSplitsIt(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	a := r.mmap(s, 3, vm.Region{Protection: vm.Read, Forbidden: vm.Write, Shared: true})
	r.mmap(s, 1, vm.Region{Protection: vm.Read})
	r.refused(s.Protect(a, page, vm.Write), vm.Protected)
	r.refused(s.Protect(a, 5*page, 0), vm.Unmapped)
	r.must(s.Protect(a+page, page, 0))
	whole, _ := s.Mapping(a + 2*page)
	equal(r, [3]uint32{uint32(whole.Start), whole.Size(), whole.Offset}, [3]uint32{uint32(a), 3 * page, 0})
	equal(r, len(s.Regions()), 7)
	r.must(s.Protect(a+page, page, vm.Read))
	equal(r, len(s.Regions()), 5)
}

func TestEventsReportAPagesHistory(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	mappings, pagings := recordEvents[event.Mapping](r), recordEvents[event.Paging](r)
	r.Attribute("mmap")
	a := r.mmap(s, 1, vm.Region{Protection: vm.Read | vm.Write})
	r.write(s, a, 1)
	r.must(s.Purge(a, page, nil))
	r.read(s, a)
	child := r.fork(s)
	r.read(child, a)
	r.must(s.Purge(a, page, nil))
	r.write(child, a, 2)

	equal(r, (*mappings)[0], event.Mapping{Call: "mmap", Owner: 1, Start: a, Length: page, Protection: "rw-", Name: "mapped"})
	var got []string
	for _, e := range *pagings {
		equal(r, e.Page, a)
		got = append(got, e.Action.String()+string(rune('0'+e.Owner)))
	}
	want := []string{"zero-fill1", "swap-out1", "swap-in1", "attach2", "drop1", "drop2", "swap-in2", "copy-on-write2"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCheckFindsWhatIsWrong(t *testing.T) {
	for name, harm := range map[string]func(at addr.Physical, d cmmu.Descriptor) (addr.Physical, cmmu.Descriptor){
		"M cleared with no flush": func(at addr.Physical, d cmmu.Descriptor) (addr.Physical, cmmu.Descriptor) {
			return at, d &^ cmmu.Modified
		},
		"the wrong frame":    func(at addr.Physical, d cmmu.Descriptor) (addr.Physical, cmmu.Descriptor) { return at, d + page },
		"a stray descriptor": func(at addr.Physical, d cmmu.Descriptor) (addr.Physical, cmmu.Descriptor) { return at + 4, d },
	} {
		r := newRig(t, 1<<20)
		s := r.process(1)
		r.write(s, dataStart, 1)
		steps := r.data.LookupTables(cmmu.Request{Address: dataStart}).Steps
		at, d := harm(steps[2].Address, cmmu.Descriptor(steps[2].Value))
		old, _ := r.bus.Peek(at, bus.Word)
		r.bus.Store(event.ByDMA, at, bus.Word, uint32(d))
		if r.Check() == nil {
			t.Errorf("%s went unnoticed", name)
		}
		r.bus.Store(event.ByDMA, at, bus.Word, old)
	}
}

func TestTablesThatADeviceWipedAreRepaired(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(1)
	r.write(s, dataStart, 9)
	for f := range addr.Frame(r.Stats().Frames) {
		if use := r.Frame(f).Use; use == vm.PageTable || use == vm.SegmentTable {
			r.bus.Zero(event.ByDMA, f.Address(), page)
		}
	}
	r.Activate(nil)
	equal(r, r.read(s, dataStart), 9)
}
