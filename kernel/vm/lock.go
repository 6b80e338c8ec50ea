package vm

import (
	"aviion/addr"
	"aviion/event"
)

// LockStyle is how a system's locks behave.
type LockStyle uint8

// The styles.
const (
	// FlatLocks are DG/UX's. They do not nest, they skip the shared pages of files, and
	// they force a copy of each privately mapped page.
	FlatLocks LockStyle = iota + 1
	// NestedLocks are CX/UX's. They are counted. A process that unlocks a page that it has
	// not locked removes one of another process's locks.
	NestedLocks
	// BSDLocks do not nest, and they hold the shared pages of files too.
	BSDLocks
)

// Lock makes the pages of a range resident and locks them. After an error, no new page is
// locked.
func (s *Space) Lock(a addr.Logical, bytes uint32, style LockStyle, selector Selector) error {
	pages := rangeOf(a, bytes)
	if !s.isMapped(pages) {
		return Unmapped
	}
	for r, part := range s.regionsIn(pages) {
		if selector.selects(r) && part.end > r.withinObject().end {
			return PastEnd
		}
	}
	return s.lock(pages, style, selector)
}

// LockAll locks everything that is mapped, except pages past the end of a file.
func (s *Space) LockAll(style LockStyle, selector Selector) error {
	return s.lock(allPages(), style, selector)
}

// LockFuture locks every new mapping until UnlockFuture is called. A mapping that cannot
// be locked is refused.
func (s *Space) LockFuture(style LockStyle) { s.futureLockStyle = style }

// LockGrowth sets whether the break and the stack get FlatLocks as they grow.
func (s *Space) LockGrowth(locked bool) { s.growthLocked = locked }

// UnlockFuture undoes LockFuture and LockGrowth.
func (s *Space) UnlockFuture() { s.futureLockStyle, s.growthLocked = 0, false }

// futureLocks returns how a new region must be locked, or 0 if it need not be.
func (s *Space) futureLocks(r *Region) LockStyle {
	if s.futureLockStyle == 0 && s.growthLocked && (r.Kind == Data || r.Kind == Stack) {
		return FlatLocks
	}
	return s.futureLockStyle
}

// replaceLocked replaces what is mapped in r's range with r, locked. Locking can fail, so
// the new pages are first locked in a staging space while the old mapping is still whole.
func (s *Space) replaceLocked(r Region, style LockStyle) error {
	sys, pages := s.system, r.pageRange()
	staging := &Space{system: sys, owner: s.owner, regions: []Region{r}, tables: map[pageNumber]addr.Frame{}}

	// The locks that go with the old mapping do not count against the limits.
	limits, credit := sys.limits, s.pinnedOnlyByLocks(pages)
	sys.limits.locked += credit
	sys.limits.pinned += credit
	err := staging.lock(pages, style, nil)
	sys.limits = limits
	credit = s.pinnedOnlyByLocks(pages) // less those that the new mapping has locked too
	if err == nil && (sys.counts.locked-credit > limits.locked || sys.counts.pinned-credit > limits.pinned) {
		err = LockLimit
	}
	if err != nil {
		staging.clearSlots(pages)
		return err
	}

	for n, slot := range staging.slots.in(pages) {
		p := slot.page
		staging.removeDescriptor(n, slot)
		slot.page = p
	}
	s.remove(pages)
	s.insert(r)
	for n, staged := range staging.slots.in(pages) {
		slot := s.slots.at(n)
		*slot = *staged
		_ = s.installDescriptor(n, slot, &r) // the staging space has just freed enough frames for the tables
	}
	return nil
}

// pinnedOnlyByLocks counts the pages that are pinned only by the space's locks in a range.
func (s *Space) pinnedOnlyByLocks(pages pageRange) (count int) {
	locks := map[*page]int{}
	for _, slot := range s.slots.in(pages) {
		if p := slot.page; slot.locks > 0 {
			locks[p] += int(slot.locks)
			if locks[p] == p.locks && len(p.wiredBy) == 0 {
				count++
			}
		}
	}
	return count
}

func (s *Space) lock(pages pageRange, style LockStyle, selector Selector) error {
	var locked []pageNumber
	for r, part := range s.regionsIn(pages) {
		if !selector.selects(r) || r.Kind == Device || style == FlatLocks && r.Shared && r.Object.file != nil {
			continue
		}
		for n := part.first; n < min(part.end, r.withinObject().end); n++ {
			if old := s.slots.get(n); old.physical != 0 || style != NestedLocks && old.locks > 0 {
				continue
			}
			if err := s.lockPage(n, r, style); err != nil {
				for _, n := range locked {
					s.unlockSlot(n, s.slots.at(n), 1)
				}
				return err
			}
			locked = append(locked, n)
		}
	}
	return nil
}

func (s *Space) lockPage(n pageNumber, r *Region, style LockStyle) error {
	// Break copy-on-write sharing now, or a later store would move the locked page.
	forWrite := style == FlatLocks || r.Protection&Write != 0 || s.slots.get(n).page != nil && s.slots.get(n).page.object == nil
	slot, err := s.faultIn(n, r, forWrite)
	if err != nil {
		return err
	}
	if slot.locks == maxPins || !s.system.mayLock(slot.page) {
		return LockLimit
	}
	s.lockSlot(n, slot, 1)
	return nil
}

func (s *System) mayLock(p *page) bool {
	return (p.locks > 0 || s.counts.locked < s.limits.locked) && s.mayPin(p)
}

// Unlock undoes Lock. It is not an error if a page is not locked.
func (s *Space) Unlock(a addr.Logical, bytes uint32, style LockStyle, selector Selector) error {
	pages := rangeOf(a, bytes)
	if !s.isMapped(pages) {
		return Unmapped
	}
	if style != NestedLocks {
		s.clearLocks(pages, selector)
		return nil
	}
	for r, part := range s.regionsIn(pages) {
		if selector.selects(r) {
			for n := part.first; n < part.end; n++ {
				s.unlockOnce(n, r)
			}
		}
	}
	return nil
}

func (s *Space) unlockOnce(n pageNumber, r *Region) {
	p := s.pageAt(n, r)
	if p == nil || p.locks == 0 {
		return
	}
	for _, m := range append([]mapping{{space: s, page: n}}, p.mappings...) {
		if m.space.slots.get(m.page).locks > 0 {
			m.space.unlockSlot(m.page, m.space.slots.at(m.page), 1)
			return
		}
	}
}

// UnlockAll removes every one of the space's own locks, however nested.
func (s *Space) UnlockAll(selector Selector) { s.clearLocks(allPages(), selector) }

func (s *Space) clearLocks(pages pageRange, selector Selector) {
	for r, part := range s.regionsIn(pages) {
		if selector.selects(r) {
			for n, slot := range s.slots.in(part) {
				s.unlockSlot(n, slot, slot.locks)
			}
		}
	}
}

func (s *Space) lockSlot(n pageNumber, slot *slot, locks uint16) {
	s.addLocks(n, slot, int(locks), event.Locked)
}

func (s *Space) unlockSlot(n pageNumber, slot *slot, locks uint16) {
	s.addLocks(n, slot, -int(locks), event.Unlocked)
}

func (s *Space) addLocks(n pageNumber, slot *slot, locks int, action event.WireAction) {
	if locks == 0 {
		return
	}
	slot.locks = uint16(int(slot.locks) + locks)
	s.system.counts.addLocks(slot.page, locks)
	s.emitWire(action, n, slot, 0)
}

// Lock locks all of an anonymous object in memory, whether or not it is mapped. The lock
// does not nest. After an error nothing is locked.
func (o *Object) Lock() error {
	for ; o.locked < pagesIn(uint64(min(o.size, maxObject))); o.locked++ {
		p := o.page(o.locked)
		err := o.pageIn(p)
		if err == nil && !o.system.mayLock(p) {
			err = LockLimit
		}
		if err != nil {
			o.Unlock()
			return err
		}
		o.system.counts.addLocks(p, 1)
		o.system.emitPins(event.Wire{Action: event.Locked, Owner: event.NoOwner}, p)
	}
	return nil
}

// Unlock undoes Lock.
func (o *Object) Unlock() { o.unlockFrom(0) }

func (o *Object) unlockFrom(first pageNumber) {
	for _, p := range o.pages.in(pageRange{first, o.locked}) {
		o.system.counts.addLocks(*p, -1)
		o.system.emitPins(event.Wire{Action: event.Unlocked, Owner: event.NoOwner}, *p)
	}
	o.locked = min(o.locked, first)
}
