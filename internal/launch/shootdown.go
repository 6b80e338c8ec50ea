package launch

import (
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/machine"
	"aviion/mmu/cmmu"
)

// shootdownGrace is how many instructions a processor may take, after it has changed
// a descriptor, to flush another's PATC or to interrupt it.
const shootdownGrace = 5000

// change is the store that made a PATC entry stale.
type change struct {
	site
	executed uint64 // by that processor, at the time
	count    uint64 // the clock's instructions, at the time
}

// suspect is a use of a stale entry that a shootdown may yet excuse. Until one
// arrives, even a correct kernel lets another processor use the old entry.
type suspect struct {
	cause     *change
	processor int
	unit      *cmmu.CMMU
	entry     cmmu.Entry
	warn      func()
}

// changeTracker finds which processor makes each PATC entry stale. It watches the
// descriptors that the entries were loaded from.
type changeTracker struct {
	machine       *machine.Machine
	units         map[*cmmu.CMMU]*[cmmu.PATCSize]trackedEntry
	suspects      []suspect
	interruptedAt []uint64 // by processor: the clock's instructions at its last interrupt
}

type trackedEntry struct {
	entry       cmmu.Entry
	descriptors []addr.Physical
	change      *change // nil while the entry agrees with them
}

func newChangeTracker(m *machine.Machine) *changeTracker {
	t := &changeTracker{machine: m, units: map[*cmmu.CMMU]*[cmmu.PATCSize]trackedEntry{}, interruptedAt: make([]uint64, len(m.Processors))}
	for _, p := range m.Processors {
		for _, unit := range []*cmmu.CMMU{p.Code, p.Data} {
			t.units[unit] = new([cmmu.PATCSize]trackedEntry)
			entries, _ := unit.PATC() // a restored machine has some already
			for slot, e := range entries {
				t.track(unit, slot, e)
			}
		}
	}
	m.Events.Listen(event.KindFill|event.KindTouch|event.KindFlush|event.KindException|event.KindConsole|event.KindStop, t.onEvent)
	return t
}

func (t *changeTracker) onEvent(e event.Event) {
	m := t.machine
	switch e := e.(type) {
	case *event.Fill:
		t.track(unitOf(m.Processors[m.Running()], e.Unit), e.Slot, cmmu.Entry{Page: e.Page, Space: e.Space, Descriptor: cmmu.Descriptor(e.Entry)})
	case *event.Touch:
		t.onTouch(e)
	case *event.Flush:
		t.suspects = slices.DeleteFunc(t.suspects, func(s suspect) bool { return t.isShootdown(e, s) })
	case *event.Exception:
		if m88k.Vector(e.Vector) == m88k.Interrupt {
			t.interruptedAt[m.Running()] = m.Clock.Instructions()
		}
	}
	t.suspects = slices.DeleteFunc(t.suspects, func(s suspect) bool {
		late := e.Kind() == event.KindStop || !t.mayBeInFlight(s)
		if late {
			s.warn()
		}
		return late
	})
}

func unitOf(p machine.Processor, u event.Unit) *cmmu.CMMU {
	if u == event.CodeUnit {
		return p.Code
	}
	return p.Data
}

// judge warns of a use now, later or never.
func (t *changeTracker) judge(s suspect) {
	switch {
	case s.cause == nil || s.cause.processor == s.processor || !t.mayBeInFlight(s):
		s.warn()
	case !slices.ContainsFunc(t.suspects, func(other suspect) bool { return other.cause == s.cause }):
		t.suspects = append(t.suspects, s)
	}
}

func (t *changeTracker) mayBeInFlight(s suspect) bool {
	m, changer := t.machine, s.cause.processor
	// A processor that has been interrupted gets as long again to do its own flush.
	answering := t.interrupted(s) && m.Clock.Instructions()-t.interruptedAt[s.processor] < shootdownGrace
	return m.Processors[s.processor].CPU.Interrupt() || answering || !m.Idle(changer) && m.Executed(changer)-s.cause.executed < shootdownGrace
}

func (t *changeTracker) interrupted(s suspect) bool {
	return t.interruptedAt[s.processor] > s.cause.count
}

// isShootdown reports whether a flush covers a suspect's entry, and comes from the
// processor that changed the descriptor, or follows an interrupt.
func (t *changeTracker) isShootdown(e *event.Flush, s suspect) bool {
	size := [...]uint64{addr.PageSize, addr.PageSize, cmmu.SegmentSize, 1 << 32}[e.Scope]
	covers := unitOf(t.machine.Processors[e.Processor], e.Unit) == s.unit && e.Space == s.entry.Space && uint64(s.entry.Page-e.Address) < size
	return covers && (t.machine.Running() == s.cause.processor || t.interrupted(s))
}

// of returns the change that made the entry in a slot stale, or nil if it is not known.
func (t *changeTracker) of(unit *cmmu.CMMU, slot int) *change {
	return t.units[unit][slot].change
}

func (t *changeTracker) track(unit *cmmu.CMMU, slot int, e cmmu.Entry) {
	tracked := &t.units[unit][slot]
	*tracked = trackedEntry{entry: e, descriptors: tracked.descriptors[:0]}
	if e.Descriptor&cmmu.Valid == 0 {
		return
	}
	for _, step := range unit.LookupTables(cmmu.Request{Address: e.Page, Space: e.Space}).Steps {
		if step.Stage >= event.StageSegment {
			tracked.descriptors = append(tracked.descriptors, step.Address)
			t.machine.Bus.Guard(step.Address.Frame(), bus.Tracked)
		}
	}
}

func (t *changeTracker) onTouch(touch *event.Touch) {
	if !touch.Write || touch.By != event.ByCPU {
		return
	}
	frameInUse := false
	for unit, entries := range t.units {
		for i := range entries {
			for _, at := range entries[i].descriptors {
				frameInUse = frameInUse || at.Frame() == touch.Address.Frame()
				if at == touch.Address&^3 {
					t.recheck(unit, &entries[i])
				}
			}
		}
	}
	if !frameInUse {
		t.machine.Bus.Unguard(touch.Address.Frame(), bus.Tracked)
	}
}

func (t *changeTracker) recheck(unit *cmmu.CMMU, tracked *trackedEntry) {
	if _, stale := unit.Stale(tracked.entry); !stale {
		tracked.change = nil
	} else if tracked.change == nil {
		tracked.change = &change{siteOf(t.machine), t.machine.Executed(t.machine.Running()), t.machine.Clock.Instructions()}
	}
}
