package vm

import (
	"slices"
	"sort"

	"aviion/addr"
	"aviion/event"
)

// The kernel heap's addresses.
const (
	HeapStart addr.Logical = 0x10000000
	HeapEnd   addr.Logical = 0x80000000
)

const (
	// granule is the size and alignment that small allocations are rounded to.
	granule = 8
	// releaseHistory is how many released allocations are kept for error messages.
	releaseHistory = 256
	// maxAllocations stops the records of tiny allocations from taking gigabytes of the
	// host's memory.
	maxAllocations = 1 << 20
)

// Allocation is one piece of kernel memory.
type Allocation struct {
	Address addr.Logical `state:"Address"`
	Bytes   uint32       `state:"Bytes"` // as asked for
	Wired   bool         `state:"Wired"`
	Routine string       `state:"Routine"` // the name of the routine that allocated it
	// GotAt and ReleasedAt are the addresses of the calls that allocated and released it.
	GotAt      addr.Logical `state:"GotAt"`
	ReleasedAt addr.Logical `state:"ReleasedAt"`

	// wires counts the calls that wired this allocation. The page's wire count cannot show
	// that when other allocations share the page.
	wires int `state:"wires"`
}

func (a *Allocation) holds(address addr.Logical) bool { return uint32(address-a.Address) < a.Bytes }

// heap is the kernel heap. Its metadata is outside emulated memory, where no driver can
// corrupt it.
type heap struct {
	blocks pageMap[*block] `state:"blocks"` // for each of its pages
	pages  int             `state:"pages"`
	live   int             `state:"live"`   // allocations
	unused freeList        `state:"unused"` // free address ranges
	// wired and unwired are the free lists of the pages that small allocations share.
	wired   freeList `state:"wired"`
	unwired freeList `state:"unwired"`

	released []Allocation `state:"released"` // a ring
	releases int          `state:"releases"`
}

// block is the pages of one large allocation, or one page that small allocations share.
type block struct {
	region      Region       `state:"region"`
	shared      bool         `state:"shared"`
	allocations []Allocation `state:"allocations"` // in order; never empty
}

func newHeap() heap {
	h := heap{unused: newFreeList(0), wired: newFreeList(addr.PageSize), unwired: newFreeList(addr.PageSize)}
	h.unused.free(extent{uint32(HeapStart), uint32(HeapEnd - HeapStart)})
	return h
}

func (h *heap) smallFreeList(wired bool) *freeList {
	if wired {
		return &h.wired
	}
	return &h.unwired
}

func roundToGranule(bytes uint32) uint32 { return (bytes + granule - 1) &^ (granule - 1) }

// initialWires returns the wire count that a page starts with.
func (s *Space) initialWires(n pageNumber) uint16 {
	if r := s.region(n); r != nil && r.Kind == WiredHeap {
		return 1
	}
	return 0
}

// searchAllocations returns the index of the first allocation that ends after a.
func (b *block) searchAllocations(a addr.Logical) int {
	return sort.Search(len(b.allocations), func(i int) bool {
		return b.allocations[i].Address+addr.Logical(b.allocations[i].Bytes) > a
	})
}

// find returns the live allocation that holds a.
func (h *heap) find(a addr.Logical) (b *block, index int, ok bool) {
	b = h.blocks.get(pageOf(a))
	if b == nil {
		return nil, 0, false
	}
	index = b.searchAllocations(a)
	return b, index, index < len(b.allocations) && b.allocations[index].holds(a)
}

// allocate finds an address for an allocation. If shares is set, the allocation may share
// a page with others, and never crosses a page boundary.
func (s *System) allocate(a Allocation, shares bool) (addr.Logical, bool) {
	h := &s.heap
	if h.live >= maxAllocations {
		return 0, false
	}
	if !shares {
		b := s.newBlock(pagesIn(uint64(a.Bytes)), a)
		if b == nil {
			return 0, false
		}
		a.Address = b.region.Start
		b.allocations, h.live = []Allocation{a}, h.live+1
		return a.Address, true
	}

	// Prefer a new page to a long search, while pages are available.
	gaps := h.smallFreeList(a.Wired)
	start, ok := gaps.alloc(roundToGranule(a.Bytes), quickSearch)
	if !ok {
		if b := s.newBlock(1, a); b != nil {
			b.shared = true
			gaps.free(extent{uint32(b.region.Start), addr.PageSize})
		}
		start, ok = gaps.alloc(roundToGranule(a.Bytes), fullSearch)
		if !ok {
			return 0, false
		}
	}
	a.Address = addr.Logical(start)
	b := h.blocks.get(pageOf(a.Address))
	b.allocations, h.live = slices.Insert(b.allocations, b.searchAllocations(a.Address), a), h.live+1
	return a.Address, true
}

// newBlock returns nil if there is no room. Unlike user memory, kernel memory is never
// overcommitted.
func (s *System) newBlock(pages pageNumber, a Allocation) *block {
	h := &s.heap
	if h.pages+int(pages) > s.limits.frames-s.limits.reserve+s.limits.swap || pages > pageOf(HeapEnd-HeapStart) ||
		a.Wired && s.counts.pinned+int(pages) > s.limits.pinned {
		return nil
	}
	size := uint32(pages.address())
	start, ok := h.unused.alloc(size, fullSearch)
	if !ok {
		return nil
	}
	b := &block{region: Region{Start: addr.Logical(start), End: addr.Logical(start + size), Kind: UnwiredHeap, Protection: AnyAccess}}
	if a.Wired {
		b.region.Kind = WiredHeap
	}
	h.assign(b.region.pageRange(), b)
	h.pages += int(pages)
	s.kernel.emitMapping(event.Map, b.region)
	if a.Wired && s.kernel.wire(b.region.pageRange(), a.GotAt) != nil {
		s.freeBlock(b, a.GotAt)
		return nil
	}
	return b
}

func (h *heap) assign(pages pageRange, b *block) {
	for n := pages.first; n < pages.end; n++ {
		*h.blocks.at(n) = b
	}
}

func (s *System) freeBlock(b *block, caller addr.Logical) {
	h, pages := &s.heap, b.region.pageRange()
	for n, slot := range s.kernel.slots.in(pages) {
		if slot.wires > 0 {
			s.kernel.unwireSlot(n, slot, event.Freed, caller)
		}
	}
	s.kernel.clearSlots(pages)
	s.kernel.emitMapping(event.Unmap, b.region)
	h.assign(pages, nil)
	h.blocks.prune(pages)
	h.pages -= pages.len()
	h.unused.free(extent{uint32(b.region.Start), b.region.Size()})
}

func (s *System) deallocate(b *block, index int, caller addr.Logical) {
	h, a := &s.heap, b.allocations[index]
	b.allocations, h.live = slices.Delete(b.allocations, index, index+1), h.live-1
	if b.shared {
		gaps := h.smallFreeList(a.Wired)
		gaps.free(extent{uint32(a.Address), roundToGranule(a.Bytes)})
		if len(b.allocations) == 0 {
			gaps.removeAt(uint32(b.region.Start))
		}
	}
	if len(b.allocations) == 0 {
		s.freeBlock(b, caller)
	}

	a.ReleasedAt = caller
	if len(h.released) < releaseHistory {
		h.released = append(h.released, a)
	}
	h.released[h.releases%releaseHistory] = a
	h.releases++
}

// stillWired returns a slot whose wires prevent an allocation's release, or nil.
func (s *System) stillWired(b *block, index int) *slot {
	if len(b.allocations) > 1 && b.allocations[index].wires == 0 {
		return nil
	}
	for n, slot := range s.kernel.slots.in(b.region.pageRange()) {
		if slot.wires > s.kernel.initialWires(n) {
			return slot
		}
	}
	return nil
}

// noteWires adds change, which is 1 or -1, to the wire count of each small allocation that
// overlaps a range.
func (s *System) noteWires(start addr.Logical, bytes uint32, change int) {
	for n, at := range s.heap.blocks.in(rangeOf(start, bytes)) {
		b := *at
		if !b.shared {
			continue
		}
		from, end := b.searchAllocations(start), start+addr.Logical(bytes)
		for i := from; i < len(b.allocations) && b.allocations[i].Address < end; i++ {
			b.allocations[i].wires = max(b.allocations[i].wires+change, 0)
		}
		// An unwire need not name the same bytes as its wire.
		if s.kernel.slots.get(n).wires == s.kernel.initialWires(n) {
			for i := range b.allocations {
				b.allocations[i].wires = 0
			}
		}
	}
}

func (h *heap) allBlocks() (blocks []*block) {
	for n, b := range h.blocks.in(allPages()) {
		if n == pageOf((*b).region.Start) {
			blocks = append(blocks, *b)
		}
	}
	return blocks
}

// Allocations returns the kernel heap's live allocations, by address.
func (s *System) Allocations() (live []Allocation) {
	for _, b := range s.heap.allBlocks() {
		live = append(live, b.allocations...)
	}
	return live
}

// AllocationAt returns the live allocation that holds an address.
func (s *System) AllocationAt(a addr.Logical) (Allocation, bool) {
	b, index, ok := s.heap.find(a)
	if !ok {
		return Allocation{}, false
	}
	return b.allocations[index], true
}

// Released returns the last 256 allocations to be released, the newest last.
func (s *System) Released() []Allocation {
	oldest := s.heap.releases % releaseHistory
	return slices.Concat(s.heap.released[oldest:], s.heap.released[:oldest])
}
