package vm_test

import (
	"errors"
	"testing"

	"aviion/addr"
	"aviion/kernel/vm"
)

func swap(pages uint64) func(*vm.Config) { return func(c *vm.Config) { c.Swap = pages * page } }

func TestModifiedPagesGoToSwapAndCleanOnesAreDropped(t *testing.T) {
	r := newRig(t, 256<<10)
	s := r.process(2)
	r.write(s, dataStart, 7)
	r.read(s, dataStart+page)
	r.forcePageOut()
	equal(r, r.state(s, dataStart)|r.state(s, dataStart+page), 0)
	equal(r, r.Stats().UsedSwapSlots, 1)
	equal(r, r.Stats().UsedFrames, 0)

	var peeked [1]byte
	equal(r, s.Peek(dataStart, peeked[:]) && peeked[0] == 7, true)
	equal(r, r.read(s, dataStart), 7)
	written := r.Stats().SwapOuts
	r.must(s.Purge(dataStart, page, nil))
	equal(r, r.Stats().SwapOuts, written)
	equal(r, r.read(s, dataStart), 7)
}

func TestAPageInUseOutlastsIdleOnes(t *testing.T) {
	r := newRig(t, 256<<10)
	s := r.process(1000)
	for n := range addr.Logical(1000) {
		r.read(s, textStart)
		r.write(s, dataStart+n*page, 1)
	}
	// The first sweep finds U set everywhere, and so may take it once.
	if fills := r.Stats().ZeroFills; fills > 1002 {
		t.Errorf("the busy page came in %d times", fills-1000)
	}
}

// fill stores to new pages until that fails, and returns how many it got.
func (r *rig) fill(s *vm.Space) (pages addr.Logical) {
	r.t.Helper()
	for ; ; pages++ {
		if err := r.store(s, dataStart+pages*page, byte(pages)); err != nil {
			r.refused(err, vm.NoMemory)
			return pages
		}
	}
}

func TestWhenMemoryAndSwapRunOutOnlyNewPagesFail(t *testing.T) {
	for _, slots := range []uint64{0, 1, 100} {
		r := newRig(t, 256<<10, swap(slots))
		bystander, hog := r.process(1), r.process(1000)
		r.write(bystander, dataStart, 5)
		got := r.fill(hog)
		// Of the 64 frames, 16 are kept for tables and files.
		equal(r, got, addr.Logical(48+slots-1))
		equal(r, r.read(bystander, dataStart), 5)
		for n := range got {
			equal(r, r.read(hog, dataStart+n*page), byte(n))
		}
		hog.Destroy()
		r.write(bystander, vm.StackTop-1, 1)
	}
}

func TestReadingZerosNeedsNoSwap(t *testing.T) {
	r := newRig(t, 256<<10, swap(0))
	s := r.process(1000)
	for n := range addr.Logical(1000) {
		r.read(s, dataStart+n*page)
	}
	equal(r, s.Footprint(), 48)
}

func TestSwapErrorsLoseNothing(t *testing.T) {
	r := newRig(t, 256<<10)
	s := r.process(1000)
	r.Inject(vm.Failure{Transfer: vm.SwapWrite, After: 3})
	equal(r, r.fill(s), 48+3)
	r.refused(s.Purge(dataStart, 51*page, nil), vm.IOError)
	r.Repair()

	r.must(s.Purge(dataStart, 51*page, nil))
	r.Inject(vm.Failure{Transfer: vm.SwapRead, After: 1, Count: 2})
	var failed []addr.Logical
	for n := range addr.Logical(51) {
		if _, err := r.load(s, dataStart+n*page); errors.Is(err, vm.IOError) {
			failed = append(failed, n)
		}
	}
	equal(r, [2]addr.Logical(failed), [2]addr.Logical{1, 2})
	equal(r, len(failed), 2)
	for n := range addr.Logical(51) {
		equal(r, r.read(s, dataStart+n*page), byte(n))
	}
}

func TestUnwritableFilePagesFailARequestInsteadOfThrashing(t *testing.T) {
	r, f := newRig(t, 256<<10), lettered(100*page)
	s := r.process(1)
	a := r.mmap(s, 100, vm.Region{Protection: vm.Write, Shared: true, Object: r.open(f)})
	r.Inject(vm.Failure{Transfer: vm.FileWrite})
	n := addr.Logical(0)
	for r.store(s, a+n*page, '!') == nil {
		n++
	}
	r.refused(r.SyncFiles(), vm.IOError)
	r.Repair()
	r.must(r.SyncFiles())
	equal(r, n > 48 && f.Bytes[0] == '!' && f.Bytes[(n-1)*page] == '!', true)
}

func TestPhysicalMappingsCannotFillMemoryWithTables(t *testing.T) {
	r := newRig(t, vm.MinMemory)
	s := r.process(1)
	r.must(s.SetBreak(vm.MapBase))
	equal(r, r.Caller(s, 0).MapPhysicalMemory(0x1000000, card&^0x1fffffff, 1<<29, vm.Read, vm.MapShared, 0), vm.OK)
	r.forcePageOut()
	r.card[5] = 9
	equal(r, r.read(s, 0x1000000+addr.Logical(card&0x1fffffff)+5), 9)
}
