package vm

import (
	"errors"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Resolve answers a fault. After nil the access will succeed; any error is a *Fault.
func (s *Space) Resolve(a addr.Logical, write bool) error {
	if s.hitBusError(a, write) {
		return &Fault{a, BusError}
	}
	wasEntered := s.slots.get(pageOf(a)).entered
	if _, err := s.reach(pageOf(a), write); err != nil {
		return &Fault{a, err}
	}
	if wasEntered {
		s.repairTables(a, write)
	}
	return nil
}

// hitBusError reports whether a faulting access had a good translation, and was refused
// on the bus. No page fault handling can fix that.
func (s *Space) hitBusError(a addr.Logical, write bool) bool {
	for _, unit := range s.system.cmmus {
		if pfsr, _ := s.system.bus.PeekMemory(unit.Base()+cmmu.PFSR, bus.Word); event.FaultCode(pfsr>>16) == event.BusError {
			t, _ := s.lookUp(a, write)
			return t.Fault == event.NoFault && !s.system.bus.InRAM(t.Physical, 1)
		}
	}
	return false
}

// repairTables rewrites both descriptors of a mapped page, in case a driver or a device
// has overwritten them. It also flushes a stale PATC entry that refuses the access.
func (s *Space) repairTables(a addr.Logical, write bool) {
	n := pageOf(a)
	s.link(n, validDescriptor(s.tables[n/segmentPages]))
	changed := s.refresh(n, s.slots.at(n), s.region(n))
	if t, _ := s.lookUp(a, write); changed || t.Fault != event.NoFault {
		s.flushPage(n)
	}
}

// reach gives n a descriptor that allows an access, if the region does.
func (s *Space) reach(n number, write bool) (*slot, error) {
	r, err := s.regionOrGrowth(n)
	if err != nil {
		return nil, err
	}
	if !s.protection(n, r).allows(write) {
		return nil, Protected
	}
	if s.slots.leaf(n) == nil && s.overweight() {
		return nil, NoMemory
	}
	return s.bring(n, r, write)
}

func (s *Space) regionOrGrowth(n number) (*Region, error) {
	if r := s.region(n); r != nil {
		return r, nil
	}
	if !s.stackCanReach(n) {
		return nil, Unmapped
	}
	err := s.growStack(n)
	return s.region(n), err
}

func (s *Space) protection(n number, r *Region) Protection {
	if slot := s.slots.get(n); slot.physical != 0 {
		return slot.protection
	}
	return r.Protection
}

// bring enters n's slot, whatever the protection. If own is set and the region
// is private, the slot gets a page that is its alone.
func (s *Space) bring(n number, r *Region, own bool) (*slot, error) {
	slot := s.slots.at(n)
	if slot.physical != 0 {
		if slot.entered {
			return slot, nil
		}
		return slot, s.enter(n, slot, r)
	}

	p, attached, err := s.residentPage(n, slot, r)
	switch {
	case err != nil:
		return nil, err
	case own && !r.Shared && !p.exclusive():
		return slot, s.copyOnWrite(n, slot, r, p)
	case slot.entered:
		if own && s.refresh(n, slot, r) {
			s.flushPage(n)
		}
		return slot, nil
	}
	slot.page = p
	if err := s.enter(n, slot, r); err != nil {
		if p.object != nil {
			slot.page = nil
		}
		return nil, err
	}
	if attached {
		s.told(event.Attach, n, p)
	}
	return slot, nil
}

// residentPage returns what n shows, in a frame, and whether it was in one already.
func (s *Space) residentPage(n number, slot *slot, r *Region) (p *page, already bool, err error) {
	switch p = slot.page; {
	case p != nil:
	case r.Object == nil:
		p = &page{shares: 1}
	case n >= r.withinObject().end:
		return nil, false, PastEnd
	default:
		p = r.Object.page(r.index(n))
	}
	if p.resident() {
		return p, true, nil
	}
	action, err := s.system.fill(p)
	if err == nil || errors.Is(err, IOError) {
		s.told(action, n, p)
	}
	if err == nil && p.object != nil {
		p.object.keep(p)
	}
	return p, false, err
}

// copyOnWrite gives a slot its own copy of p, and moves its locks there.
func (s *Space) copyOnWrite(n number, slot *slot, r *Region, p *page) error {
	sys := s.system
	copied, err := sys.duplicate(p)
	if err != nil {
		return err
	}
	s.told(event.CopyOnWrite, n, copied)
	if !slot.entered {
		if slot.page != nil {
			sys.unshare(p)
		}
		slot.page = copied
		return s.enter(n, slot, r)
	}

	// The descriptor changes in place, so nothing after this can fail.
	locks := slot.locks
	s.unlockSlot(n, slot, locks)
	at := s.descriptorAt(n)
	sys.detach(p, at)
	if p.object == nil {
		sys.unshare(p)
	}
	slot.page, copied.mappings = copied, []mapping{{s, n, at}}
	sys.store(at, s.descriptor(slot, r))
	s.flushPage(n)
	s.lockSlot(n, slot, locks)
	return nil
}

// told counts and reports how a page came to be at n.
func (s *Space) told(action event.PagingAction, n number, p *page) {
	s.system.moves[action]++
	s.system.tellAt(action, s.owner, n, p)
}
