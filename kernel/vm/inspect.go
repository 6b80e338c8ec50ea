package vm

import (
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/mmu/cmmu"
)

// The functions in this file have no effect on the machine's state.

// pageAt returns the page that backs n now, if one exists.
func (s *Space) pageAt(n pageNumber, r *Region) *page {
	if slot := s.slots.get(n); slot.page != nil || slot.physical != 0 || r.Object == nil {
		return slot.page
	}
	return r.Object.pages.get(r.index(n))
}

// Translate returns the physical address of a, if its page is resident or physically
// mapped. It uses the kernel's records, not the page tables.
func (s *Space) Translate(a addr.Logical) (addr.Physical, bool) {
	n, offset := pageOf(a), addr.Physical(a.Offset())
	if d := s.slots.get(n).physical; d != 0 {
		return d.Address() + offset, true
	}
	if r := s.region(n); r != nil {
		if p := s.pageAt(n, r); p != nil && p.resident() {
			return p.frame.Address() + offset, true
		}
	}
	return 0, false
}

// PageState is the result of page_state: three flags, and from bit 8 up the number of
// locks and wires on the frame.
type PageState uint32

// The flags.
const (
	Resident PageState = 1 << iota
	Referenced
	Modified
)

// Holds returns the number of locks and wires.
func (p PageState) Holds() int { return int(p >> 8) }

func residentState(marks cmmu.Descriptor, holds int) PageState {
	state := Resident | PageState(min(holds, 1<<23-1))<<8
	if marks&cmmu.Used != 0 {
		state |= Referenced
	}
	if marks&cmmu.Modified != 0 {
		state |= Modified
	}
	return state
}

// PageState describes a's page, if it is mapped.
func (s *Space) PageState(a addr.Logical) (PageState, bool) {
	n := pageOf(a)
	r := s.region(n)
	if r == nil {
		return 0, false
	}
	if slot := s.slots.get(n); slot.physical != 0 {
		var d uint32
		if slot.installed {
			d, _ = s.system.bus.Peek(s.descriptorAt(n), bus.Word)
		}
		return residentState(cmmu.Descriptor(d), int(slot.wires)), true
	}
	if p := s.pageAt(n, r); p != nil && p.resident() {
		return residentState(s.system.marksOf(p), p.locks+len(p.wiredBy)), true
	}
	return 0, true
}

// Regions returns the space's regions, by address.
func (s *Space) Regions() []Region {
	regions := slices.Clone(s.regions)
	if s == s.system.kernel {
		for _, b := range s.system.heap.allBlocks() {
			regions = append(regions, b.region)
		}
	}
	return regions
}

// Footprint returns how many private pages the space has, in memory or in swap.
func (s *Space) Footprint() (pages int) {
	for _, slot := range s.slots.in(allPages()) {
		if slot.page != nil && slot.page.object == nil {
			pages++
		}
	}
	return pages
}

// SegmentTable returns the current address of the space's segment table.
func (s *Space) SegmentTable() addr.Physical { return s.segmentTable.Address() }

// Place identifies a logical page and the owner of its address space.
type Place struct {
	Owner int          `state:"Owner"`
	Page  addr.Logical `state:"Page"`
}

// FrameInfo describes a frame.
type FrameInfo struct {
	Use Use
	// Mappings lists where a page is mapped, not counting physical mappings. For a table
	// it holds the owner and the first address that the table maps.
	Mappings             []Place
	Wires, Locks         int
	Referenced, Modified bool
	WiredBy              []addr.Logical // one caller for each wire
	// Name and Offset say which part of a file or shared object the page is.
	Name   string
	Offset uint32
}

// Frame describes any frame.
func (s *System) Frame(f addr.Frame) FrameInfo {
	if int64(f) >= int64(s.limits.frames) {
		return FrameInfo{Use: NotRAM}
	}
	if int(f) >= len(s.frames) {
		return FrameInfo{}
	}
	record := s.frames[f]
	info := FrameInfo{Use: record.use}
	if record.space != nil {
		info.Mappings = []Place{{record.space.owner, (record.segment * segmentPages).address()}}
	}
	if p := record.page; p != nil {
		marks := s.marksOf(p)
		info.Referenced, info.Modified = marks&cmmu.Used != 0, marks&cmmu.Modified != 0
		info.Wires, info.Locks, info.WiredBy = len(p.wiredBy), p.locks, slices.Clone(p.wiredBy)
		for _, m := range p.mappings {
			info.Mappings = append(info.Mappings, Place{m.space.owner, m.page.address()})
		}
		if p.object != nil {
			info.Name, info.Offset = p.object.name, uint32(p.offset())
		}
	}
	return info
}

// WiredPage is a page with outstanding wires.
type WiredPage struct {
	Place
	Frame  addr.Frame
	Wires  int          // not counting the one that wired memory starts with
	Caller addr.Logical // of the last
}

// Wired returns the wires that drivers can still remove, including those on pages that are
// no longer mapped.
func (s *System) Wired() (pages []WiredPage) {
	for _, space := range s.spaces {
		for n, slot := range space.slots.in(allPages()) {
			if wires := slot.wires - space.initialWires(n); wires > 0 {
				pages = append(pages, WiredPage{Place{space.owner, n.address()}, slot.frame(), int(wires), slot.wiredBy()})
			}
		}
		for _, w := range space.allOrphanedWires() {
			pages = append(pages, WiredPage{w.place, w.frame(), int(w.wires), w.caller})
		}
	}
	return pages
}

// Swapped reports whether a's page is in swap, and not in a frame.
func (s *Space) Swapped(a addr.Logical) bool {
	r := s.region(pageOf(a))
	if r == nil {
		return false
	}
	p := s.pageAt(pageOf(a), r)
	return p != nil && !p.resident() && p.swapCopy != nil
}

// BeforeDescriptor sets a hook that is called just before the kernel writes a descriptor.
// A nil hook removes it.
func (s *System) BeforeDescriptor(hook func(at addr.Physical, d cmmu.Descriptor)) {
	s.beforeStore = hook
}

// PredictFault says what Resolve would do for an access that the mapping allows: whether it
// would copy the page, or refuse it as PastEnd.
func (s *Space) PredictFault(a addr.Logical, write bool) (copies bool, refusal error) {
	n := pageOf(a)
	r, slot := s.region(n), s.slots.get(n)
	switch {
	case r == nil || slot.physical != 0:
		return false, nil
	case slot.page != nil:
		return write && !r.Shared && !slot.page.exclusive(), nil
	case r.Object != nil && n >= r.withinObject().end:
		return false, PastEnd
	}
	return write && !r.Shared && r.Object != nil, nil
}
