package vm

import (
	"math"

	"aviion/addr"
	"aviion/event"
)

// Drivers' wires and processes' locks both pin a page in its frame. Each is counted in the
// slot through which it was made, except for orphaned wires and the lock of a whole
// object. Exported names say "held" for "pinned".

const maxPins = math.MaxUint16

// mayPin reports whether the limits allow a resident page to be pinned.
func (s *System) mayPin(p *page) bool {
	p.busy = true
	may := p.pinned() || s.counts.pinned < s.limits.pinned && (!p.inFile() || s.ensureReserve())
	p.busy = false
	return may
}

// countPins adds a page to the counts of pinned and locked pages. With a sign of -1 it
// subtracts the page.
func (c *counts) countPins(p *page, sign int) {
	if p.locks > 0 {
		c.locked += sign
	}
	if p.pinned() {
		c.pinned += sign
		if p.inFile() {
			c.pinnedFile += sign
		}
	}
}

func (c *counts) addLocks(p *page, locks int) {
	c.countPins(p, -1)
	p.locks += locks
	c.countPins(p, 1)
}

// setWires gives a page one wire for each caller.
func (c *counts) setWires(p *page, callers []addr.Logical) {
	c.countPins(p, -1)
	p.wiredBy = callers
	c.countPins(p, 1)
}

// wire adds a wire to every page of a range, or to none. It first breaks copy-on-write
// sharing, or a store by the process would move the page during DMA.
func (s *Space) wire(pages pageRange, caller addr.Logical) error {
	for n := pages.first; n < pages.end; n++ {
		if err := s.wirePage(n, caller); err != nil {
			for n, slot := range s.slots.in(pageRange{pages.first, n}) {
				s.unwireSlot(n, slot, event.Unwired, caller)
			}
			return err
		}
	}
	return nil
}

func (s *Space) wirePage(n pageNumber, caller addr.Logical) error {
	r, err := s.regionOrGrowth(n)
	if err != nil {
		return err
	}
	slot, err := s.faultIn(n, r, true)
	if err != nil {
		return err
	}
	p := slot.page
	if slot.wires == maxPins || p != nil && !s.system.mayPin(p) {
		return LockLimit
	}
	slot.wires++
	if p != nil {
		s.system.counts.setWires(p, append(p.wiredBy, caller))
		p.wiredForExtend = p.wiredForExtend || r.extendsFile()
	}
	// A page is wired for DMA, which bypasses the cache.
	s.system.flushCacheFrame(slot.frame())
	s.emitWire(event.Wired, n, slot, caller)
	return nil
}

func (s *Space) unwireSlot(n pageNumber, slot *slot, action event.WireAction, caller addr.Logical) {
	s.system.dropWire(slot)
	s.emitWire(action, n, slot, caller)
}

func (s *System) dropWire(slot *slot) {
	slot.wires--
	if slot.page != nil {
		s.counts.setWires(slot.page, slot.page.wiredBy[:len(slot.page.wiredBy)-1])
	}
}

// wiredBy returns who last wired a slot's page, if that is known.
func (s *slot) wiredBy() addr.Logical {
	if s.page == nil || len(s.page.wiredBy) == 0 {
		return 0
	}
	return s.page.wiredBy[len(s.page.wiredBy)-1]
}

func (s *Space) emitWire(action event.WireAction, n pageNumber, slot *slot, caller addr.Logical) {
	e := event.Wire{Action: action, Owner: s.owner, Page: n.address(), Frame: slot.frame(), Wires: int(slot.wires), Caller: caller}
	s.system.emitPins(e, slot.page)
}

// emitPins emits e with the wire and lock counts of its page. The page is nil for a
// physical mapping.
func (s *System) emitPins(e event.Wire, p *page) {
	if !s.events.Wants(event.KindWire) {
		return
	}
	if p != nil {
		e.Frame, e.Wires, e.Locks, e.Modified = p.frame, len(p.wiredBy), p.locks, s.modified(p)
	}
	s.events.Emit(new(e))
}
