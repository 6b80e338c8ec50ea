package debug

import (
	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// followBoard tracks the descriptors that w reads, from the time they were
// first written. On a board the tables are the only source of information about
// a page.
func (h *pageTracker) followBoard(w Walk) {
	d := h.d
	var watched []addr.Physical
	stages, values := map[addr.Physical]event.Stage{}, map[addr.Physical]cmmu.Descriptor{}
	for _, s := range w.Stages {
		if s.Stage >= event.StageSegment {
			watched, stages[s.Address], values[s.Address] = append(watched, s.Address), s.Stage, cmmu.Descriptor(d.peek(s.Address))
		}
	}
	if len(watched) == 0 && w.Fault == event.NoFault {
		h.logFor(0).frame = w.Physical.Frame()
	}
	d.watchWords(&h.undo, watched, func(at addr.Physical, by event.Master) {
		old, now := values[at], cmmu.Descriptor(d.peek(at))
		// If neither value is valid, the frame may not be a table yet.
		values[at] = now
		if by == event.ByCMMU || old == now || (old|now)&cmmu.Valid == 0 {
			return
		}
		l := h.add(0, "%s changed its %v from %s to %s", d.writer(by), stages[at], descriptorText(old), descriptorText(now))
		if stages[at] == event.StagePage {
			l.frame = choose(now&cmmu.Valid != 0, now.Address().Frame(), 0)
		}
	})
	table := cmmu.Descriptor(w.Stages[0].Value).Address()
	h.undo.add(d.m.Events.Listen(cmmuKinds|event.KindFlush, func(e event.Event) {
		_, isDMA := e.(*event.DMA)
		f, ok := e.(*event.Flush)
		owner := d.cpu.current
		if ok {
			owner = f.Processor
		}
		var inUse addr.Physical
		d.Inspect(owner, func() { inUse = d.areaPointer(event.DataUnit, h.at.addrSpace()).Address() })
		if !isDMA && inUse != table {
			return // the event belongs to another process
		} else if !ok {
			h.onCMMUEvent(e)
		} else if f.Scope <= event.ScopePage && f.Dropped > 0 && h.isPage(f.Address, f.Space) {
			h.add(0, "%s flushed it from %s %v PATC", d.writer(event.ByCPU), d.whose(f.Processor), f.Unit)
		}
	}))
}
