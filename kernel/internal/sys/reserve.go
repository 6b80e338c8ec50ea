package sys

import (
	"slices"

	"aviion/addr"
	"aviion/kernel/internal/proc"
	"aviion/kernel/vm"
)

// needsSwap reports whether a region's pages would need swap if it were writable.
// Shared segments are counted by themselves.
func needsSwap(r vm.Region) bool { return r.Kind != vm.Device && (!r.Shared || r.Kind == vm.Mapped) }

// reservation returns the bytes of a space, which may be nil, that may come to need swap.
func reservation(space *vm.Space) (bytes uint64) {
	if space == nil {
		return 0
	}
	for _, r := range space.Regions() {
		if r.Protection&vm.Write != 0 && needsSwap(r) {
			bytes += uint64(r.Size())
		}
	}
	return bytes
}

// canReserve reports whether swap and memory can back some bytes more than all processes
// have been promised. Half of the memory is left for text and page tables.
func (k *Kernel) canReserve(bytes uint64) bool {
	if !k.ReserveSwap || bytes == 0 {
		return true
	}
	segments := k.IPC.SegmentObjects()
	for _, p := range k.Procs.All() {
		space := TaskOf(p).Space
		if space == nil {
			continue
		}
		bytes += reservation(space)
		for _, r := range space.Regions() {
			if r.Kind == vm.Attached && !slices.Contains(segments, r.Object) { // it has been removed
				segments = append(segments, r.Object)
			}
		}
	}
	for _, o := range segments {
		bytes += uint64(o.Size())
	}
	stats := k.VM.Stats()
	return bytes <= uint64(stats.SwapSlots+stats.Frames/2)*addr.PageSize
}

// canReplace is canReserve for the new space of an exec.
func (t *Task) canReplace(space *vm.Space) bool {
	if !t.Kernel.ReserveSwap {
		return true
	}
	old := reservation(t.Space)
	return t.Kernel.canReserve(max(reservation(space), old) - old)
}

// canMakeWritable is canReserve for the pages of a range that are not writable yet.
func (t *Task) canMakeWritable(at addr.Logical, length uint32) bool {
	if !t.Kernel.ReserveSwap {
		return true
	}
	var bytes uint64
	for _, r := range t.Space.Regions() {
		start, end := uint64(max(r.Start, at)), min(uint64(r.End), uint64(at)+uint64(length))
		if start < end && r.Protection&vm.Write == 0 && needsSwap(r) {
			bytes += end - start
		}
	}
	return t.Kernel.canReserve(bytes)
}

// CanGrowStack is canReserve for the growth, if any, that an access to an address would cause.
func (t *Task) CanGrowStack(to addr.Logical) bool {
	if !t.Kernel.ReserveSwap {
		return true
	}
	stack, _ := t.Space.Mapping(vm.StackTop - 1)
	grows := to < stack.Start && uint32(vm.StackTop-to) <= t.Limits[proc.LimitStack].Soft && t.Space.Vacant(to, 1)
	return !grows || t.Kernel.canReserve(uint64(stack.Start-to.Page()))
}

// Shmget is shmget(2).
func (t *Task) Shmget(key, size, flags uint32) (uint32, error) {
	return t.Kernel.IPC.Shmget(t.IPCCaller(), key, size, flags, t.Kernel.canReserve(uint64(size)))
}
