package vm

import (
	"math"

	"aviion/addr"
	"aviion/event"
)

// A page is held in its frame by drivers' wires and by processes' locks. Both
// are counted in the slot that they came through, but for stray wires and the
// lock of a whole object.

const maxHolds = math.MaxUint16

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

func (c *counts) addLocks(p *page, locks int) {
	c.tally(p, -1)
	p.locks += locks
	c.tally(p, 1)
}

// setWires gives a page one wire for each caller.
func (c *counts) setWires(p *page, callers []addr.Logical) {
	c.tally(p, -1)
	p.wiredBy = callers
	c.tally(p, 1)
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
	p := slot.page
	if slot.wires == maxHolds || p != nil && !s.system.mayHold(p) {
		return LockLimit
	}
	if slot.wires++; p != nil {
		s.system.counts.setWires(p, append(p.wiredBy, caller))
		p.extends = p.extends || r.extendsFile()
	}
	// A page is wired for DMA, which passes the cache by.
	s.system.uncache(slot.frame())
	s.tellWire(event.Wired, n, slot, caller)
	return nil
}

func (s *Space) unwireSlot(n number, slot *slot, action event.WireAction, caller addr.Logical) {
	s.system.dropWire(slot)
	s.tellWire(action, n, slot, caller)
}

func (s *System) dropWire(slot *slot) {
	if slot.wires--; slot.page != nil {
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

func (s *Space) tellWire(action event.WireAction, n number, slot *slot, caller addr.Logical) {
	e := event.Wire{Action: action, Owner: s.owner, Page: n.address(), Frame: slot.frame(), Wires: int(slot.wires), Caller: caller}
	s.system.tellHolds(e, slot.page)
}

// tellHolds emits e with the state of its page, which a physical mapping lacks.
func (s *System) tellHolds(e event.Wire, p *page) {
	if !s.events.Wants(event.KindWire) {
		return
	}
	if p != nil {
		e.Frame, e.Wires, e.Locks, e.Modified = p.frame, len(p.wiredBy), p.locks, s.modified(p)
	}
	s.events.Emit(new(e))
}
