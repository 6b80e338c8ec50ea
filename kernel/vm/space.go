package vm

import (
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Space is an address space. Only the heap changes the regions of the kernel's.
type Space struct {
	system  *System            `state:"system"`
	owner   int                `state:"owner"`
	regions []Region           `state:"regions"` // in order
	slots   pageMap[slot]      `state:"slots"`
	layout  layout             `state:"layout"`
	strays  map[number][]stray `state:"strays"` // the oldest first

	future       LockStyle `state:"future"` // how new regions are locked
	growthLocked bool      `state:"growthLocked"`

	segmentTable addr.Frame            `state:"segmentTable"`
	tables       map[number]addr.Frame `state:"tables"` // by segment; none is empty
}

// slot is what backs one page of a space. In the zero slot nothing does yet.
type slot struct {
	// page is a private page wherever it is, or an object's while entered.
	page *page `state:"page"`
	// physical and protection stand in for a page in a physical mapping.
	physical   cmmu.Descriptor `state:"physical"`
	protection Protection      `state:"protection"`
	// entered says that the descriptor is valid. It is in any slot that holds a page.
	entered bool   `state:"entered"`
	locks   uint16 `state:"locks"`
	wires   uint16 `state:"wires"`
}

// NewSpace returns an empty address space for the process with the given ID.
func (s *System) NewSpace(owner int) *Space {
	space := &Space{system: s, owner: owner, tables: map[number]addr.Frame{}}
	s.spaces = append(s.spaces, space)
	return space
}

// Owner returns the ID that the space was made with.
func (s *Space) Owner() int { return s.owner }

// Map adds a region where there is none, or fails with NoRoom. A shared region
// with no object gets an anonymous one.
func (s *Space) Map(r Region) error {
	if r.valid() && !s.vacant(r.span()) {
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
	r.mapping, r.origin, r.covered = s.system.newMapping(), r.Start, dataRegion{}
	return s.add(r)
}

func (s *System) newMapping() uint64 {
	s.mappings++
	return s.mappings
}

// add puts r in place of what was there, and locks it if the future is locked.
func (s *Space) add(r Region) error {
	if s.crowded() {
		return NoRoom
	}
	r.retain() // the region that it replaces may hold the object's last reference
	defer r.release()
	style := s.futureLocks(&r)
	if style != 0 && !s.vacant(r.span()) {
		return s.replaceLocked(r, style)
	}
	s.remove(r.span())
	s.insert(r)
	if style == 0 {
		return nil
	}
	err := s.lock(r.span(), style, nil)
	if err != nil {
		s.remove(r.span())
	}
	return err
}

// withinObject returns those of r's pages that can be touched.
func (r *Region) withinObject() span {
	pages := r.span()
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
	pages := spanOf(a, bytes)
	if r := s.region(pages.first); r != nil && r.Start < a.Page() && pages.end < r.span().end && s.crowded() {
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
		madeAtA := r.origin == a || r.origin == 0 && r.Start == a && !seen[r.mapping]
		if madeAtA && (r.Kind == Mapped || r.Kind == Device) {
			newest = max(newest, r.mapping)
		}
		seen[r.mapping] = true
	}
	if newest == 0 {
		return Invalid
	}
	for _, r := range slices.Clone(s.regions) {
		if r.mapping == newest {
			s.unmap(r.span())
		}
	}
	return nil
}

func (s *Space) remove(pages span) {
	if pages.len() == 0 || s.vacant(pages) {
		return
	}
	from, to := s.carve(pages)
	s.empty(pages)
	for i := from; i < to; i++ {
		r := &s.regions[i]
		if r.Shared {
			// A page that cannot be written stays modified, for a later try.
			_ = r.Object.writeBack(span{r.index(r.span().first), r.index(r.span().end)})
		}
		s.tell(event.Unmap, *r)
		r.release()
	}
	s.regions = slices.Delete(s.regions, from, to)
	s.layout.taken = min(s.layout.taken, pages.first)
}

// empty makes every slot in pages zero.
func (s *Space) empty(pages span) {
	stale := flusher{space: s}
	for n, slot := range s.slots.in(pages) {
		if slot.entered {
			stale.add(n)
		}
		s.emptySlot(n, slot)
	}
	stale.finish()
	s.slots.prune(pages)
}

// emptySlot leaves the flush to its caller.
func (s *Space) emptySlot(n number, old *slot) {
	s.unlockSlot(n, old, old.locks)
	if old.wires > 0 {
		s.strand(n, old)
	}
	if old.entered {
		s.leave(n, old)
	}
	if old.page != nil {
		s.system.unshare(old.page)
	}
	*old = slot{}
}

// Protect changes the protection of the pages that a range touches. It fails,
// having changed nothing, with Unmapped, Protected or NoRoom.
func (s *Space) Protect(a addr.Logical, bytes uint32, protection Protection) error {
	pages := spanOf(a, bytes)
	switch {
	case pages.len() == 0:
		return nil
	case !s.covers(pages):
		return Unmapped
	case s.crowded():
		return NoRoom
	}
	for r := range s.pieces(pages) {
		if protection&r.Forbidden != 0 {
			return Protected
		}
	}

	if protection&Execute != 0 {
		s.system.SyncCaches()
	}
	stale := flusher{space: s}
	from, to := s.carve(pages)
	for r, part := range s.pieces(pages) {
		r.Protection = protection
		for n, slot := range s.slots.in(part) {
			if slot.physical != 0 {
				slot.protection = protection
			}
			if slot.entered && s.refresh(n, slot, r) {
				stale.add(n)
			}
		}
		s.tell(event.Protect, *r)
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
	s.remove(everything())
	s.abandon()
	sys.spaces = slices.DeleteFunc(sys.spaces, func(other *Space) bool { return other == s })
}

// Fork returns a copy of a user space, without its locks and wires. The two
// share each private page until one stores to it. Only held pages are copied
// at once, since the parent's must not move.
func (s *Space) Fork(owner int) (*Space, error) {
	if s.system.weight()+s.weight() > maxWeight {
		return nil, NoMemory
	}
	child := s.system.NewSpace(owner)
	child.layout = s.layout
	child.regions = make([]Region, 0, len(s.regions))
	for _, r := range s.regions {
		if err := s.pass(child, r); err != nil {
			child.Destroy()
			return nil, err
		}
	}
	return child, nil
}

// Bequeath gives heir each Inherit region of s for which it has room. It is for
// exec, so s loses its locks.
func (s *Space) Bequeath(heir *Space) {
	s.UnlockAll(nil)
	for _, r := range s.regions {
		if r.Inherit && heir.vacant(r.span()) && s.pass(heir, r) != nil {
			heir.remove(r.span())
		}
	}
}

// pass copies one region to another space, which builds its own descriptors as
// it faults.
func (s *Space) pass(to *Space, r Region) error {
	to.insert(r)
	stale := flusher{space: s}
	defer stale.finish()
	for n, from := range s.slots.in(r.span()) {
		switch p := from.page; {
		case p == nil:
			*to.slots.at(n) = slot{physical: from.physical, protection: from.protection}
		case p.object != nil:
		case p.held():
			copied, err := s.system.duplicate(p)
			if err != nil {
				return err
			}
			copied.marks |= cmmu.Modified // a device may have written what nobody has marked yet
			to.slots.at(n).page = copied
			to.told(event.CopyOnWrite, n, copied)
		default:
			p.shares++
			to.slots.at(n).page = p
			if from.entered && s.refresh(n, from, &r) {
				stale.add(n)
			}
		}
	}
	return nil
}
