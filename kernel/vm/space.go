package vm

import (
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Space is an address space. The regions of the kernel's space belong to the kernel heap.
type Space struct {
	system        *System                       `state:"system"`
	owner         int                           `state:"owner"`
	regions       []Region                      `state:"regions"` // in order
	slots         pageMap[slot]                 `state:"slots"`
	layout        layout                        `state:"layout"`
	orphanedWires map[pageNumber][]orphanedWire `state:"strays"` // the oldest first

	futureLockStyle LockStyle `state:"future"` // how new regions are locked (MCL_FUTURE), or 0
	growthLocked    bool      `state:"growthLocked"`

	segmentTable addr.Frame                `state:"segmentTable"`
	tables       map[pageNumber]addr.Frame `state:"tables"` // by segment; none is empty
}

// slot records what backs one page of a space, like a software page table entry. The zero
// slot has no backing yet.
type slot struct {
	// page is a private page, resident or not. It points to an object's page only while
	// the descriptor is installed.
	page *page `state:"page"`
	// physical and protection describe a physical mapping, which has no page.
	physical   cmmu.Descriptor `state:"physical"`
	protection Protection      `state:"protection"`
	// installed is set while the page descriptor is valid. A slot with locks or wires on a
	// page is always installed.
	installed bool   `state:"entered"`
	locks     uint16 `state:"locks"`
	wires     uint16 `state:"wires"`
}

// NewSpace returns an empty address space for the process with the given ID.
func (s *System) NewSpace(owner int) *Space {
	space := &Space{system: s, owner: owner, tables: map[pageNumber]addr.Frame{}}
	s.spaces = append(s.spaces, space)
	return space
}

// Owner returns the ID that the space was made with.
func (s *Space) Owner() int { return s.owner }

// Map adds a region, and fails with NoRoom if its range is in use. A shared region with no
// object gets an anonymous one.
func (s *Space) Map(r Region) error {
	if r.valid() && !s.isUnmapped(r.pageRange()) {
		return NoRoom
	}
	return s.Replace(r)
}

func (r *Region) valid() bool {
	return r.Start < r.End && (r.Start|r.End|addr.Logical(r.Offset)).Offset() == 0 &&
		uint64(r.Offset)+uint64(r.Size()) <= 1<<32
}

// Replace is Map after Unmap of the same range. If it fails, the old mappings remain.
func (s *Space) Replace(r Region) error {
	if !r.valid() || s == s.system.kernel {
		return Invalid
	}
	if r.Shared && r.Object == nil {
		if len(s.system.objects) >= maxObjects {
			return NoRoom
		}
		r.Object, r.Offset = s.system.NewObject("", int64(r.Size())), 0
		defer r.Object.Release()
	}
	if r.Protection&Execute != 0 && r.Object != nil {
		s.system.SyncCaches() // another mapping may have written the code
	}
	r.mappingID, r.origin, r.covered = s.system.newMappingID(), r.Start, dataRegion{}
	return s.add(r)
}

func (s *System) newMappingID() uint64 {
	s.lastMappingID++
	return s.lastMappingID
}

// add replaces whatever is mapped in r's range with r, and locks it if future locking is
// on.
func (s *Space) add(r Region) error {
	if s.regionLimitReached() {
		return NoRoom
	}
	r.retain() // the region that it replaces may hold the object's last reference
	defer r.release()
	style := s.futureLocks(&r)
	if style != 0 && !s.isUnmapped(r.pageRange()) {
		return s.replaceLocked(r, style)
	}
	s.remove(r.pageRange())
	s.insert(r)
	if style == 0 {
		return nil
	}
	err := s.lock(r.pageRange(), style, nil)
	if err != nil {
		s.remove(r.pageRange())
	}
	return err
}

// withinObject returns the pages of r that do not lie past the end of its object.
func (r *Region) withinObject() pageRange {
	pages := r.pageRange()
	if r.Object != nil && !r.Extend {
		left := max(r.Object.size-int64(r.Offset), 0)
		pages.end = pages.first + pagesIn(uint64(min(left, int64(r.Size()))))
	}
	return pages
}

// Unmap removes whatever is mapped in the pages that a range touches, with its
// locks. Shared stores go to their files first, and wired frames stay wired. Pages
// that CoverWithDevice covered become data pages again.
func (s *Space) Unmap(a addr.Logical, bytes uint32) error {
	pages := rangeOf(a, bytes)
	if r := s.region(pages.first); r != nil && r.Start < a.Page() && pages.end < r.pageRange().end && s.regionLimitReached() {
		return NoRoom
	}
	s.unmap(pages)
	return nil
}

// UnmapObject is Unmap of all that is left of the newest mapping that mmap made at an
// address, even if later mappings have split it. It fails with Invalid if there is none.
func (s *Space) UnmapObject(a addr.Logical) error {
	var newest uint64
	seen := map[uint64]bool{}
	for _, r := range s.regions {
		madeAtA := r.origin == a || r.origin == 0 && r.Start == a && !seen[r.mappingID]
		if madeAtA && (r.Kind == Mapped || r.Kind == Device) {
			newest = max(newest, r.mappingID)
		}
		seen[r.mappingID] = true
	}
	if newest == 0 {
		return Invalid
	}
	for _, r := range slices.Clone(s.regions) {
		if r.mappingID == newest {
			s.unmap(r.pageRange())
		}
	}
	return nil
}

func (s *Space) remove(pages pageRange) {
	if pages.len() == 0 || s.isUnmapped(pages) {
		return
	}
	from, to := s.splitAt(pages)
	s.clearSlots(pages)
	for i := from; i < to; i++ {
		r := &s.regions[i]
		if r.Shared {
			// A page that cannot be written stays modified, for a later try.
			_ = r.Object.writeBack(pageRange{r.index(r.pageRange().first), r.index(r.pageRange().end)})
		}
		s.emitMapping(event.Unmap, *r)
		r.release()
	}
	s.regions = slices.Delete(s.regions, from, to)
	s.layout.firstFree = min(s.layout.firstFree, pages.first)
}

// clearSlots releases the pages in a range, and flushes their PATC entries.
func (s *Space) clearSlots(pages pageRange) {
	stale := flusher{space: s}
	for n, slot := range s.slots.in(pages) {
		if slot.installed {
			stale.add(n)
		}
		s.clearSlot(n, slot)
	}
	stale.finish()
	s.slots.prune(pages)
}

// clearSlot releases one slot's page. The caller must flush the PATC.
func (s *Space) clearSlot(n pageNumber, old *slot) {
	s.unlockSlot(n, old, old.locks)
	if old.wires > 0 {
		s.orphanWires(n, old)
	}
	if old.installed {
		s.removeDescriptor(n, old)
	}
	if old.page != nil {
		s.system.releasePage(old.page)
	}
	*old = slot{}
}

// Protect changes the protection of the pages that a range touches. It fails,
// having changed nothing, with Unmapped, Protected or NoRoom.
func (s *Space) Protect(a addr.Logical, bytes uint32, protection Protection) error {
	pages := rangeOf(a, bytes)
	switch {
	case pages.len() == 0:
		return nil
	case !s.isMapped(pages):
		return Unmapped
	case s.regionLimitReached():
		return NoRoom
	}
	for r := range s.regionsIn(pages) {
		if protection&r.Forbidden != 0 {
			return Protected
		}
	}

	if protection&Execute != 0 {
		s.system.SyncCaches()
	}
	stale := flusher{space: s}
	from, to := s.splitAt(pages)
	for r, part := range s.regionsIn(pages) {
		r.Protection = protection
		for n, slot := range s.slots.in(part) {
			if slot.physical != 0 {
				slot.protection = protection
			}
			if slot.installed && s.updateDescriptor(n, slot, r) {
				stale.add(n)
			}
		}
		s.emitMapping(event.Protect, *r)
	}
	stale.finish()
	s.merge(from, to)
	return nil
}

// Destroy unmaps everything. The space must not be used again.
func (s *Space) Destroy() {
	sys := s.system
	if s == sys.active {
		sys.Activate(nil)
	}
	s.remove(allPages())
	s.abandonWires()
	sys.spaces = slices.DeleteFunc(sys.spaces, func(other *Space) bool { return other == s })
}

// Fork returns a copy of a user space, without its locks and wires. Private pages become
// copy-on-write. Pinned pages are copied at once, because the parent's must not move.
func (s *Space) Fork(owner int) (*Space, error) {
	if s.system.hostCost()+s.hostCost() > maxHostCost {
		return nil, NoMemory
	}
	child := s.system.NewSpace(owner)
	child.layout = s.layout
	child.regions = make([]Region, 0, len(s.regions))
	for _, r := range slices.Clone(s.regions) {
		if err := s.forkRegion(child, r); err != nil {
			child.Destroy()
			return nil, err
		}
	}
	return child, nil
}

// Bequeath copies each Inherit region of s to heir, the new address space of an exec. It
// skips a region whose range is in use there. All the locks of s are removed.
func (s *Space) Bequeath(heir *Space) {
	s.UnlockAll(nil)
	for _, r := range s.regions {
		if r.Inherit && heir.isUnmapped(r.pageRange()) && s.copyRegionTo(heir, r) != nil {
			heir.remove(r.pageRange())
		}
	}
}

// copyRegionTo copies one region to another space, which builds its own descriptors as it
// faults.
func (s *Space) copyRegionTo(to *Space, r Region) error {
	to.insert(r)
	stale := flusher{space: s}
	defer stale.finish()
	for n, from := range s.slots.in(r.pageRange()) {
		switch p := from.page; {
		case p == nil:
			*to.slots.at(n) = slot{physical: from.physical, protection: from.protection}
		case p.object != nil:
		case p.pinned():
			copied, err := s.system.copyPage(p)
			if err != nil {
				return err
			}
			copied.marks |= cmmu.Modified // a device may have written to the page without setting M
			to.slots.at(n).page = copied
			to.emitPageIn(event.CopyOnWrite, n, copied)
		default:
			p.refs++
			to.slots.at(n).page = p
			if from.installed && s.updateDescriptor(n, from, &r) {
				stale.add(n)
			}
		}
	}
	return nil
}
