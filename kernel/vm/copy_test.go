package vm_test

import (
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// setDescriptor overwrites a page descriptor as a driver might, without a flush.
func (r *rig) setDescriptor(s *vm.Space, a addr.Logical, d cmmu.Descriptor) {
	segment, _ := r.bus.Peek(cmmu.SegmentSlot(s.SegmentTable(), a), bus.Word)
	r.bus.Store(event.ByCPU, cmmu.PageSlot(cmmu.Descriptor(segment).Address(), a), bus.Word, uint32(d))
}

func (r *rig) copyIn(s *vm.Space, a addr.Logical) byte {
	r.t.Helper()
	var data [1]byte
	_, err := s.CopyIn(a, data[:])
	r.must(err)
	return data[0]
}

func (r *rig) copyOut(s *vm.Space, a addr.Logical, value byte) {
	r.t.Helper()
	_, err := s.CopyOut(a, []byte{value})
	r.must(err)
}

func TestCopiesFollowTheDescriptorsAndStalePATCEntries(t *testing.T) {
	const first, second = dataStart, dataStart + page
	r := newRig(t, 1<<20)
	s := r.process(2)
	r.write(s, first, 'a')
	r.write(s, second, 'b')
	original := r.descriptor(s, first)
	r.setDescriptor(s, first, r.descriptor(s, second)&^(cmmu.Used|cmmu.Modified))

	// The PATC still has the old frame.
	equal(r, r.copyIn(s, first), 'a')
	r.copyOut(s, first, 'A')
	equal(r, [2]byte{r.read(s, first), r.read(s, second)}, [2]byte{'A', 'b'})

	// After a flush the descriptor decides, whether or not the space is active.
	r.Activate(nil)
	equal(r, r.copyIn(s, first), 'b')
	equal(r, r.descriptor(s, first)&(cmmu.Used|cmmu.Modified), cmmu.Used)
	r.Activate(s)
	r.copyOut(s, first, 'B')
	equal(r, r.descriptor(s, first)&cmmu.Modified, cmmu.Modified)
	equal(r, r.read(s, second), 'B')

	// A stale entry works even when its descriptor is no longer valid.
	equal(r, r.read(s, first), 'B')
	r.setDescriptor(s, first, 0)
	equal(r, r.copyIn(s, first), 'B')

	// Without the entry the copy faults, and the kernel repairs the descriptor.
	r.Activate(nil)
	r.copyOut(s, first+1, '!')
	equal(r, r.descriptor(s, first), original)
	equal(r, r.read(s, first), 'A')
}

func TestAStaleEntryThatRefusesAStoreIsFlushed(t *testing.T) {
	for _, store := range []func(*rig, *vm.Space, addr.Logical, byte){(*rig).write, (*rig).copyOut} {
		r := newRig(t, 1<<20)
		s := r.process(1)
		r.copyOut(s, dataStart, 1)
		original := r.descriptor(s, dataStart)
		r.setDescriptor(s, dataStart, original|cmmu.WriteProtect)
		equal(r, r.read(s, dataStart), 1)
		r.setDescriptor(s, dataStart, original)
		store(r, s, dataStart, 2)
		equal(r, r.read(s, dataStart), 2)
	}
}

func TestCopiesLeaveThePATCAndItsStatisticsAlone(t *testing.T) {
	r := newRig(t, 1<<20)
	s := r.process(3)
	r.read(s, dataStart)
	entries, _ := r.data.PATC()
	stats := r.data.Stats()
	for n := range addr.Logical(3) {
		r.copyOut(s, dataStart+n*page, 1)
		equal(r, r.state(s, dataStart+n*page), vm.Resident|vm.Referenced|vm.Modified)
	}
	after, _ := r.data.PATC()
	equal(r, after, entries)
	equal(r, r.data.Stats(), stats)
}
