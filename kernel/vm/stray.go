package vm

import (
	"maps"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// A wire outlives its mapping, since a device may still be using the frame. When
// a wired page is unmapped, or cut from its file, what its slot held is set aside
// as a stray, which the driver unwires by the old address.

// stray is the wires that were on a slot when it was emptied.
type stray struct {
	slot   `state:"slot"`
	place  Place        `state:"place"`
	caller addr.Logical `state:"caller"` // of the last wire
}

// strand sets aside the wires of a slot that is about to be emptied.
func (s *Space) strand(n number, old *slot) {
	if s.strays == nil {
		s.strays = map[number][]stray{}
	}
	strays := s.strays[n]
	if last := len(strays) - 1; last >= 0 && strays[last].page == old.page && old.wires <= maxHolds-strays[last].wires {
		strays[last].wires += old.wires
		return
	}
	kept := slot{page: old.page, physical: old.physical, wires: old.wires}
	s.strays[n] = append(strays, stray{kept, Place{s.owner, n.address()}, old.wiredBy()})
}

// unwireStray undoes the oldest stray wire at n.
func (s *Space) unwireStray(n number, marks cmmu.Descriptor, caller addr.Logical) {
	oldest := &s.strays[n][0]
	if oldest.page != nil {
		oldest.page.marks |= marks
	}
	if s.system.loosen(oldest, event.Unwired, caller); oldest.wires > 0 {
		return
	}
	if s.strays[n] = slices.Delete(s.strays[n], 0, 1); len(s.strays[n]) == 0 {
		delete(s.strays, n)
	}
}

// loosen takes one wire from a stray, and frees a page that nothing else keeps.
func (s *System) loosen(w *stray, action event.WireAction, caller addr.Logical) {
	s.dropWire(&w.slot)
	s.tellStray(action, w, caller)
	if p := w.page; p != nil && p.object == nil && !p.held() {
		s.discard(p)
	}
}

func (s *System) tellStray(action event.WireAction, w *stray, caller addr.Logical) {
	s.tellHolds(event.Wire{Action: action, Owner: w.place.Owner, Page: w.place.Page, Frame: w.frame(), Wires: int(w.wires), Caller: caller}, w.page)
}

// orphan makes a page that only strays keep into nobody's anonymous page.
func (s *System) orphan(p *page) {
	s.counts.tally(p, -1)
	if p.inFile() {
		s.counts.anonymous++
	}
	p.object, s.frames[p.frame].use = nil, AnonymousPage
	s.counts.tally(p, 1)
}

func (s *Space) allStrays() (all []stray) {
	if len(s.strays) > 0 {
		for _, n := range slices.Sorted(maps.Keys(s.strays)) {
			all = append(all, s.strays[n]...)
		}
	}
	return all
}

// abandon passes to the System the strays of a space that is going, whose
// addresses no driver can name again.
func (s *Space) abandon() {
	for _, w := range s.allStrays() {
		if s.system.tellStray(event.Abandoned, &w, w.caller); w.page != nil {
			s.system.abandoned = append(s.system.abandoned, w)
		}
	}
}

// FreeAbandoned removes the wires that were left in destroyed spaces by callers
// from start up to end. It is for when their device is known to be idle.
func (s *System) FreeAbandoned(start, end addr.Logical) {
	s.abandoned = slices.DeleteFunc(s.abandoned, func(w stray) bool {
		chosen := start <= w.caller && w.caller < end
		for chosen && w.wires > 0 {
			s.loosen(&w, event.Freed, w.caller)
		}
		return chosen
	})
}
