package sys

import (
	"aviion/addr"
	"aviion/kernel/vm"
)

// reservation returns the bytes of a space that may come to need swap.
func reservation(space *vm.Space) (bytes uint64) {
	for _, r := range space.Regions() {
		if r.Protection&vm.Write != 0 && r.Kind != vm.Device && (!r.Shared || r.Kind == vm.Mapped) {
			bytes += uint64(r.Size())
		}
	}
	return bytes
}

// canReserve reports whether swap and memory can back some bytes more than all processes
// have been promised. Half of the memory is left for text, page tables and the growth of stacks.
func (k *Kernel) canReserve(bytes uint64) bool {
	if !k.ReserveSwap {
		return true
	}
	for _, p := range k.Procs.All() {
		if space := TaskOf(p).Space; space != nil {
			bytes += reservation(space)
		}
	}
	stats := k.VM.Stats()
	return bytes <= uint64(stats.SwapSlots+stats.Frames/2)*addr.PageSize
}
