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
	// grain is the size and alignment that small allocations are rounded to.
	grain = 8
	// remembered is how many released allocations are kept for diagnosis.
	remembered = 256
	// maxAllocations keeps the books of tiny ones from taking gigabytes of the host's memory.
	maxAllocations = 1 << 20
)

// Allocation is one piece of kernel memory.
type Allocation struct {
	Address addr.Logical `state:"Address"`
	Bytes   uint32       `state:"Bytes"` // as asked for
	Wired   bool         `state:"Wired"`
	Routine string       `state:"Routine"` // which of the four gets
	// GotAt and ReleasedAt are the callers' addresses.
	GotAt      addr.Logical `state:"GotAt"`
	ReleasedAt addr.Logical `state:"ReleasedAt"`

	// wires counts the calls that wired these very bytes, which a page that is
	// shared with other allocations cannot tell.
	wires int `state:"wires"`
}

func (a *Allocation) holds(address addr.Logical) bool { return uint32(address-a.Address) < a.Bytes }

// heap keeps all its books outside emulated memory, out of any driver's reach.
type heap struct {
	blocks pageMap[*block] `state:"blocks"` // for each of its pages
	pages  int             `state:"pages"`
	live   int             `state:"live"`   // allocations
	unused runs            `state:"unused"` // addresses in no block
	// wired and unwired are the free bytes in blocks that are shared.
	wired   runs `state:"wired"`
	unwired runs `state:"unwired"`

	released []Allocation `state:"released"` // a ring
	releases int          `state:"releases"`
}

// block is the pages of one allocation, or one page that small ones share.
type block struct {
	region      Region       `state:"region"`
	shared      bool         `state:"shared"`
	allocations []Allocation `state:"allocations"` // in order; never empty
}

func newHeap() heap {
	h := heap{unused: newRuns(0), wired: newRuns(addr.PageSize), unwired: newRuns(addr.PageSize)}
	h.unused.give(run{uint32(HeapStart), uint32(HeapEnd - HeapStart)})
	return h
}

func (h *heap) gaps(wired bool) *runs {
	if wired {
		return &h.wired
	}
	return &h.unwired
}

func inGrains(bytes uint32) uint32 { return (bytes + grain - 1) &^ (grain - 1) }

// floor returns the wire count that a page starts with.
func (s *Space) floor(n number) uint16 {
	if r := s.region(n); r != nil && r.Kind == WiredHeap {
		return 1
	}
	return 0
}

// after returns the index of the first allocation that ends after a.
func (b *block) after(a addr.Logical) int {
	return sort.Search(len(b.allocations), func(i int) bool {
		return b.allocations[i].Address+addr.Logical(b.allocations[i].Bytes) > a
	})
}

// find returns the live allocation that holds a.
func (h *heap) find(a addr.Logical) (b *block, index int, ok bool) {
	if b = h.blocks.get(pageOf(a)); b == nil {
		return nil, 0, false
	}
	index = b.after(a)
	return b, index, index < len(b.allocations) && b.allocations[index].holds(a)
}

// allocate places an allocation of a size and kind. One that shares a page lies
// within it.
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

	// A fresh page is cheaper than a long search, while there is one to be had.
	gaps := h.gaps(a.Wired)
	start, ok := gaps.take(inGrains(a.Bytes), quickly)
	if !ok {
		if b := s.newBlock(1, a); b != nil {
			b.shared = true
			gaps.give(run{uint32(b.region.Start), addr.PageSize})
		}
		if start, ok = gaps.take(inGrains(a.Bytes), thoroughly); !ok {
			return 0, false
		}
	}
	a.Address = addr.Logical(start)
	b := h.blocks.get(pageOf(a.Address))
	b.allocations, h.live = slices.Insert(b.allocations, b.after(a.Address), a), h.live+1
	return a.Address, true
}

// newBlock returns nil if there is no room. Unlike a process, the kernel is
// never promised more than memory and swap could hold.
func (s *System) newBlock(pages number, a Allocation) *block {
	h := &s.heap
	if h.pages+int(pages) > s.limits.frames-s.limits.reserve+s.limits.swap || pages > pageOf(HeapEnd-HeapStart) ||
		a.Wired && s.counts.held+int(pages) > s.limits.held {
		return nil
	}
	size := uint32(pages.address())
	start, ok := h.unused.take(size, thoroughly)
	if !ok {
		return nil
	}
	b := &block{region: Region{Start: addr.Logical(start), End: addr.Logical(start + size), Kind: UnwiredHeap, Protection: AnyAccess}}
	if a.Wired {
		b.region.Kind = WiredHeap
	}
	h.assign(b.region.span(), b)
	h.pages += int(pages)
	s.kernel.tell(event.Map, b.region)
	if a.Wired && s.kernel.wire(b.region.span(), a.GotAt) != nil {
		s.freeBlock(b, a.GotAt)
		return nil
	}
	return b
}

func (h *heap) assign(pages span, b *block) {
	for n := pages.first; n < pages.end; n++ {
		*h.blocks.at(n) = b
	}
}

func (s *System) freeBlock(b *block, caller addr.Logical) {
	h, pages := &s.heap, b.region.span()
	for n, slot := range s.kernel.slots.in(pages) {
		if slot.wires > 0 {
			s.kernel.unwireSlot(n, slot, event.Freed, caller)
		}
	}
	s.kernel.empty(pages)
	s.kernel.tell(event.Unmap, b.region)
	h.assign(pages, nil)
	h.blocks.prune(pages)
	h.pages -= pages.len()
	h.unused.give(run{uint32(b.region.Start), b.region.Size()})
}

func (s *System) deallocate(b *block, index int, caller addr.Logical) {
	h, a := &s.heap, b.allocations[index]
	b.allocations, h.live = slices.Delete(b.allocations, index, index+1), h.live-1
	if b.shared {
		gaps := h.gaps(a.Wired)
		gaps.give(run{uint32(a.Address), inGrains(a.Bytes)})
		if len(b.allocations) == 0 {
			gaps.withdraw(uint32(b.region.Start))
		}
	}
	if len(b.allocations) == 0 {
		s.freeBlock(b, caller)
	}

	a.ReleasedAt = caller
	if len(h.released) < remembered {
		h.released = append(h.released, a)
	}
	h.released[h.releases%remembered] = a
	h.releases++
}

// stillWired returns a slot whose wires forbid an allocation's release.
func (s *System) stillWired(b *block, index int) *slot {
	if len(b.allocations) > 1 && b.allocations[index].wires == 0 {
		return nil
	}
	for n, slot := range s.kernel.slots.in(b.region.span()) {
		if slot.wires > s.kernel.floor(n) {
			return slot
		}
	}
	return nil
}

// noteWires records a wire, or with -1 an unwire, of some bytes in the small
// allocations that they meet.
func (s *System) noteWires(start addr.Logical, bytes uint32, change int) {
	for n, at := range s.heap.blocks.in(spanOf(start, bytes)) {
		b := *at
		if !b.shared {
			continue
		}
		from, end := b.after(start), start+addr.Logical(bytes)
		for i := from; i < len(b.allocations) && b.allocations[i].Address < end; i++ {
			b.allocations[i].wires = max(b.allocations[i].wires+change, 0)
		}
		// An unwire need not name the same bytes as its wire.
		if s.kernel.slots.get(n).wires == s.kernel.floor(n) {
			for i := range b.allocations {
				b.allocations[i].wires = 0
			}
		}
	}
}

func (h *heap) allBlocks() (blocks []*block) {
	for n, b := range h.blocks.in(everything()) {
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
	oldest := s.heap.releases % remembered
	return slices.Concat(s.heap.released[oldest:], s.heap.released[:oldest])
}
