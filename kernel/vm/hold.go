package vm

import (
	"math"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// A page is held in its frame by drivers' wires and by processes' locks. Both
// are counted in the slot that they came through.

const maxHolds = math.MaxUint16

// LockStyle is how a system's locks behave.
type LockStyle uint8

// The styles.
const (
	// FlatLocks are DG/UX's. They do not nest, they pass over the shared pages of
	// files, and they force a copy of each privately mapped page.
	FlatLocks LockStyle = iota + 1
	// NestedLocks are CX/UX's. They are counted, and an unlock with no lock of
	// its own to undo takes one of another process's.
	NestedLocks
)

// Lock makes the pages of a range resident and keeps them so. After an error,
// nothing more is locked than before.
func (s *Space) Lock(a addr.Logical, bytes uint32, style LockStyle, choose Selector) error {
	if !s.covers(spanOf(a, bytes)) {
		return Unmapped
	}
	return s.lock(spanOf(a, bytes), style, choose)
}

// LockAll is Lock of all that is mapped.
func (s *Space) LockAll(style LockStyle, choose Selector) error {
	return s.lock(everything(), style, choose)
}

// LockFuture has all that is mapped from now on locked, until UnlockFuture. A
// mapping that cannot be locked is refused.
func (s *Space) LockFuture(style LockStyle) { s.future = style }

// UnlockFuture undoes LockFuture.
func (s *Space) UnlockFuture() { s.future = 0 }

func (s *Space) lock(pages span, style LockStyle, choose Selector) error {
	var locked []number
	for r, part := range s.pieces(pages) {
		if !choose.has(r) || r.Kind == Device || style == FlatLocks && r.Shared && r.Object.file != nil {
			continue
		}
		for n := part.first; n < part.end; n++ {
			if old := s.slots.get(n); old.physical != 0 || style == FlatLocks && old.locks > 0 {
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

func (s *Space) lockPage(n number, r *Region, style LockStyle) error {
	// Even a nested lock must not leave a page where a store would move it.
	own := style == FlatLocks || r.Protection&Write != 0 || s.slots.get(n).page != nil && s.slots.get(n).page.object == nil
	slot, err := s.bring(n, r, own)
	if err != nil {
		return err
	}
	sys := s.system
	if slot.locks == maxHolds || slot.page.locks == 0 && sys.counts.locked >= sys.limits.locked || !sys.mayHold(slot.page) {
		return LockLimit
	}
	s.lockSlot(n, slot, 1)
	return nil
}

// Unlock undoes Lock. Pages that are not locked are no error.
func (s *Space) Unlock(a addr.Logical, bytes uint32, style LockStyle, choose Selector) error {
	pages := spanOf(a, bytes)
	if !s.covers(pages) {
		return Unmapped
	}
	if style == FlatLocks {
		s.clearLocks(pages, choose)
		return nil
	}
	for r, part := range s.pieces(pages) {
		if choose.has(r) {
			for n := part.first; n < part.end; n++ {
				s.unlockOnce(n, r)
			}
		}
	}
	return nil
}

func (s *Space) unlockOnce(n number, r *Region) {
	p := s.pageAt(n, r)
	if p == nil || p.locks == 0 {
		return
	}
	holder := mapping{space: s, page: n}
	for i := 0; holder.space.slots.get(holder.page).locks == 0; i++ {
		holder = p.mappings[i]
	}
	holder.space.unlockSlot(holder.page, holder.space.slots.at(holder.page), 1)
}

// UnlockAll removes every one of the space's own locks, however nested.
func (s *Space) UnlockAll(choose Selector) { s.clearLocks(everything(), choose) }

func (s *Space) clearLocks(pages span, choose Selector) {
	for r, part := range s.pieces(pages) {
		if choose.has(r) {
			for n, slot := range s.slots.in(part) {
				s.unlockSlot(n, slot, slot.locks)
			}
		}
	}
}

// mayHold reports whether the limits allow a resident page to be held.
func (s *System) mayHold(p *page) bool {
	p.busy = true
	may := p.held() || s.counts.held < s.limits.held && (!p.inFile() || s.spareReserve())
	p.busy = false
	return may
}

// tally adds a page's holds to the counts, or with -1 takes them away.
func (c *counts) tally(p *page, sign int) {
	if p.locks > 0 {
		c.locked += sign
	}
	if p.held() {
		c.held += sign
		if p.inFile() {
			c.heldFile += sign
		}
	}
}

func (s *Space) lockSlot(n number, slot *slot, locks uint16) {
	s.addLocks(n, slot, int(locks), event.Locked)
}

func (s *Space) unlockSlot(n number, slot *slot, locks uint16) {
	s.addLocks(n, slot, -int(locks), event.Unlocked)
}

func (s *Space) addLocks(n number, slot *slot, locks int, action event.WireAction) {
	if locks == 0 {
		return
	}
	p, counts := slot.page, &s.system.counts
	counts.tally(p, -1)
	slot.locks, p.locks = uint16(int(slot.locks)+locks), p.locks+locks
	counts.tally(p, 1)
	s.tellWire(action, n, slot, 0)
}

// wire adds a wire to each of pages, or to none. A private page is first made
// the space's own, or a store by the process would move it from under the device.
func (s *Space) wire(pages span, caller addr.Logical) error {
	for n := pages.first; n < pages.end; n++ {
		if err := s.wirePage(n, caller); err != nil {
			for n, slot := range s.slots.in(span{pages.first, n}) {
				s.unwireSlot(n, slot, event.Unwired, caller)
			}
			return err
		}
	}
	return nil
}

func (s *Space) wirePage(n number, caller addr.Logical) error {
	r, err := s.regionOrGrowth(n)
	if err != nil {
		return err
	}
	slot, err := s.bring(n, r, true)
	if err != nil {
		return err
	}
	p, counts := slot.page, &s.system.counts
	if slot.wires == maxHolds || p != nil && !s.system.mayHold(p) {
		return LockLimit
	}
	slot.wires++
	if p != nil {
		counts.tally(p, -1)
		p.wiredBy = append(p.wiredBy, caller)
		counts.tally(p, 1)
		// A page is wired for DMA, which passes the cache by.
		s.system.commandCache(cmmu.CopyBackAndInvalidate, event.ScopePage, p.frame.Address())
	}
	s.tellWire(event.Wired, n, slot, caller)
	return nil
}

func (s *Space) unwireSlot(n number, slot *slot, action event.WireAction, caller addr.Logical) {
	slot.wires--
	if p, counts := slot.page, &s.system.counts; p != nil {
		counts.tally(p, -1)
		p.wiredBy = p.wiredBy[:len(p.wiredBy)-1]
		counts.tally(p, 1)
	}
	s.tellWire(action, n, slot, caller)
}

// wiredBy returns who last wired a slot's page, if that is known.
func (s *slot) wiredBy() addr.Logical {
	if s.page == nil || len(s.page.wiredBy) == 0 {
		return 0
	}
	return s.page.wiredBy[len(s.page.wiredBy)-1]
}

func (s *Space) tellWire(action event.WireAction, n number, slot *slot, caller addr.Logical) {
	if !s.system.events.Wants(event.KindWire) {
		return
	}
	e := &event.Wire{Action: action, Owner: s.owner, Page: n.address(), Frame: slot.frame(), Wires: int(slot.wires), Caller: caller}
	if p := slot.page; p != nil {
		e.Wires, e.Locks, e.Modified = len(p.wiredBy), p.locks, s.system.modified(p)
	}
	s.system.events.Emit(e)
}
