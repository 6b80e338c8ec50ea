package vm

import (
	"maps"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// A wire outlives its mapping, since a device may still be using the frame. When a wired
// page is unmapped or truncated, its wires become an orphanedWire. The driver unwires that
// by the old address.

// orphanedWire holds the wires that were on a slot when it was cleared.
type orphanedWire struct {
	slot   `state:"slot"`
	place  Place        `state:"place"`
	caller addr.Logical `state:"caller"` // of the last wire
}

// orphanWires saves the wires of a slot that is about to be cleared.
func (s *Space) orphanWires(n pageNumber, old *slot) {
	if s.orphanedWires == nil {
		s.orphanedWires = map[pageNumber][]orphanedWire{}
	}
	orphans := s.orphanedWires[n]
	if last := len(orphans) - 1; last >= 0 && orphans[last].page == old.page && old.wires <= maxPins-orphans[last].wires {
		orphans[last].wires += old.wires
		return
	}
	kept := slot{page: old.page, physical: old.physical, wires: old.wires}
	s.orphanedWires[n] = append(orphans, orphanedWire{kept, Place{s.owner, n.address()}, old.wiredBy()})
}

// unwireOrphan removes the oldest orphaned wire at n.
func (s *Space) unwireOrphan(n pageNumber, marks cmmu.Descriptor, caller addr.Logical) {
	oldest := &s.orphanedWires[n][0]
	if oldest.page != nil {
		oldest.page.marks |= marks
	}
	s.system.dropOrphanedWire(oldest, event.Unwired, caller)
	if oldest.wires > 0 {
		return
	}
	s.orphanedWires[n] = slices.Delete(s.orphanedWires[n], 0, 1)
	if len(s.orphanedWires[n]) == 0 {
		delete(s.orphanedWires, n)
	}
}

// dropOrphanedWire removes one wire, and frees the page if nothing else uses it.
func (s *System) dropOrphanedWire(w *orphanedWire, action event.WireAction, caller addr.Logical) {
	s.dropWire(&w.slot)
	s.emitOrphanedWire(action, w, caller)
	if p := w.page; p != nil && p.object == nil && !p.pinned() {
		s.discard(p)
	}
}

func (s *System) emitOrphanedWire(action event.WireAction, w *orphanedWire, caller addr.Logical) {
	s.emitPins(event.Wire{Action: action, Owner: w.place.Owner, Page: w.place.Page, Frame: w.frame(), Wires: int(w.wires), Caller: caller}, w.page)
}

// makeAnonymous detaches a page from its object, when only orphaned wires keep it.
func (s *System) makeAnonymous(p *page) {
	s.counts.countPins(p, -1)
	if p.inFile() {
		s.counts.anonymous++
	}
	p.object, s.frames[p.frame].use = nil, AnonymousPage
	s.counts.countPins(p, 1)
}

func (s *Space) allOrphanedWires() (all []orphanedWire) {
	if len(s.orphanedWires) > 0 {
		for _, n := range slices.Sorted(maps.Keys(s.orphanedWires)) {
			all = append(all, s.orphanedWires[n]...)
		}
	}
	return all
}

// abandonWires moves the orphaned wires of a dying space to the System. No driver can name
// their addresses again.
func (s *Space) abandonWires() {
	for _, w := range s.allOrphanedWires() {
		s.system.emitOrphanedWire(event.Abandoned, &w, w.caller)
		if w.page != nil {
			s.system.abandoned = append(s.system.abandoned, w)
		}
	}
}

// FreeAbandoned removes the wires that were left in destroyed spaces by the driver code
// from start up to end. Call it only when that driver's device is idle.
func (s *System) FreeAbandoned(start, end addr.Logical) {
	s.abandoned = slices.DeleteFunc(s.abandoned, func(w orphanedWire) bool {
		chosen := start <= w.caller && w.caller < end
		for chosen && w.wires > 0 {
			s.dropOrphanedWire(&w, event.Freed, w.caller)
		}
		return chosen
	})
}
