package vm

import (
	"errors"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Resolve handles a page fault. If it returns nil, the access will succeed when it is
// retried. Any error is a *Fault.
func (s *Space) Resolve(a addr.Logical, write bool) error {
	if s.hitBusError(a, write) {
		return &Fault{a, BusError}
	}
	wasInstalled := s.slots.get(pageOf(a)).installed
	if _, err := s.resolveFault(pageOf(a), write); err != nil {
		return &Fault{a, err}
	}
	if wasInstalled {
		s.repairTables(a, write)
	}
	return nil
}

// hitBusError reports whether a faulting access had a good translation, and was refused
// on the bus. No page fault handling can fix that.
func (s *Space) hitBusError(a addr.Logical, write bool) bool {
	for _, unit := range s.system.cmmus {
		if pfsr, _ := s.system.bus.PeekMemory(unit.Base()+cmmu.PFSR, bus.Word); cmmu.FaultIn(pfsr) == event.BusError {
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
	s.setSegmentDescriptor(n, validDescriptor(s.tables[n/segmentPages]))
	changed := s.updateDescriptor(n, s.slots.at(n), s.region(n))
	if t, _ := s.lookUp(a, write); changed || t.Fault != event.NoFault {
		s.flushPage(n)
	}
}

// resolveFault checks that the region allows an access, and then faults the page in.
func (s *Space) resolveFault(n pageNumber, write bool) (*slot, error) {
	r, err := s.regionOrGrowth(n)
	if err != nil {
		return nil, err
	}
	if !s.protection(n, r).allows(write) {
		return nil, Protected
	}
	if s.slots.leaf(n) == nil && s.exceedsHostCost() {
		return nil, NoMemory
	}
	return s.faultIn(n, r, write)
}

func (s *Space) regionOrGrowth(n pageNumber) (*Region, error) {
	if r := s.region(n); r != nil {
		return r, nil
	}
	if !s.stackCanGrowTo(n) {
		return nil, Unmapped
	}
	err := s.growStack(n)
	return s.region(n), err
}

func (s *Space) protection(n pageNumber, r *Region) Protection {
	if slot := s.slots.get(n); slot.physical != 0 {
		return slot.protection
	}
	return r.Protection
}

// faultIn makes page n resident and installs its descriptor, ignoring protection. If
// forWrite is set, it first breaks copy-on-write sharing.
func (s *Space) faultIn(n pageNumber, r *Region, forWrite bool) (*slot, error) {
	slot := s.slots.at(n)
	if slot.physical != 0 {
		if slot.installed {
			return slot, nil
		}
		return slot, s.installDescriptor(n, slot, r)
	}

	p, attached, err := s.residentPage(n, slot, r)
	switch {
	case err != nil:
		return nil, err
	case forWrite && !r.Shared && !p.exclusive():
		return slot, s.copyOnWrite(n, slot, r, p)
	case slot.installed:
		if forWrite && s.updateDescriptor(n, slot, r) {
			s.flushPage(n)
		}
		return slot, nil
	}
	slot.page = p
	if err := s.installDescriptor(n, slot, r); err != nil {
		if p.object != nil {
			slot.page = nil
		}
		return nil, err
	}
	if attached {
		s.emitPageIn(event.Attach, n, p)
	}
	return slot, nil
}

// residentPage makes the page at n resident. It also reports whether the page was resident
// already.
func (s *Space) residentPage(n pageNumber, slot *slot, r *Region) (p *page, already bool, err error) {
	p = slot.page
	switch {
	case p != nil:
	case r.Object == nil:
		p = &page{refs: 1}
	case n >= r.withinObject().end:
		return nil, false, PastEnd
	default:
		p = r.Object.page(r.index(n))
	}
	if p.resident() {
		return p, true, nil
	}
	action, err := s.system.pageIn(p)
	if err == nil || errors.Is(err, IOError) {
		s.emitPageIn(action, n, p)
	}
	if err == nil && p.object != nil {
		p.object.insertPage(p)
	}
	return p, false, err
}

// copyOnWrite gives a slot its own copy of p, and moves its locks there.
func (s *Space) copyOnWrite(n pageNumber, slot *slot, r *Region, p *page) error {
	sys := s.system
	copied, err := sys.copyPage(p)
	if err != nil {
		return err
	}
	s.emitPageIn(event.CopyOnWrite, n, copied)
	if !slot.installed {
		if slot.page != nil {
			sys.releasePage(p)
		}
		slot.page = copied
		return s.installDescriptor(n, slot, r)
	}

	// The descriptor changes in place, so nothing after this can fail.
	locks := slot.locks
	s.unlockSlot(n, slot, locks)
	at := s.descriptorAt(n)
	sys.removeMapping(p, at)
	if p.object == nil {
		sys.releasePage(p)
	}
	slot.page, copied.mappings = copied, []mapping{{s, n, at}}
	sys.storeDescriptor(at, s.descriptor(slot, r))
	s.flushPage(n)
	s.lockSlot(n, slot, locks)
	return nil
}

// emitPageIn counts the paging action that brought a page to n, and emits its event.
func (s *Space) emitPageIn(action event.PagingAction, n pageNumber, p *page) {
	s.system.pagingCounts[action]++
	s.system.emitPagingAt(action, s.owner, n, p)
}
