package debug

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// A Story keeps its first firstKept entries and its last lastKept.
const (
	firstKept = 8
	lastKept  = 40
)

// Story is a page's history.
type Story struct {
	At         Place
	Symbol     string
	Happenings []Happening
	// Now describes the page's current state. Conclusion says what has gone
	// wrong, if that is evident.
	Now, Conclusion string
}

// Happening is one event in a page's history. It occurred in the step that led
// to Count.
type Happening struct {
	Count uint64
	Text  string
	// Omitted is how many before it are left out.
	Omitted int
}

// Why returns the history of p's page up to the current count. It replays the
// whole run to collect it, so a normal run pays nothing for this feature.
func (d *Debugger) Why(ctx context.Context, p Place) (Story, error) {
	p = d.Resolve(p)
	if p.Space == Physical {
		f := d.Frame(addr.Physical(p.Address).Frame())
		if len(f.Mappings) == 0 || f.Use == SegmentTable || f.Use == PageTable {
			return Story{}, fmt.Errorf("no page leads to %s, which is %v", words.Frame(f.Number), f.Use)
		}
		p = f.Mappings[0].plus(p.Address % addr.PageSize)
	}
	if p.PID != 0 && d.m.VM() == nil {
		return Story{}, errBoard("processes")
	}
	story := Story{At: p, Symbol: d.Describe(p), Now: d.nowText(p)}
	h := &pageTracker{d: d, at: p, page: p.logical().Page(), logs: map[int]*pageLog{}}
	w, present, reason := d.walk(p, Load), d.Count(), Arrived
	err := d.preservingState(func() {
		d.restore(d.history.checkpoints[0])
		d.breakAt(nil)
		if d.m.VM() != nil {
			h.followKernel()
		} else {
			h.followBoard(w)
		}
		h.assignCounts()
		reason = d.replay(ctx, present, func() bool { h.assignCounts(); return false })
		h.undo.run()
	})
	if err == nil && reason == Interrupted {
		err = errors.New("interrupted")
	}
	l := h.logFor(p.PID)
	story.Happenings, story.Conclusion = l.entries, l.conclusion
	return story, err
}

func (d *Debugger) nowText(p Place) string {
	physical, err := d.Translate(p)
	switch absence := d.Absence(p); {
	case absence != "":
		return "It is now " + absence + "."
	case err != nil:
		return sentence("now " + err.Error())
	}
	f := d.Frame(physical.Frame())
	marks := choose(f.Used, cmmu.Used, 0) | choose(f.Modified, cmmu.Modified, 0)
	if d.m.VM() == nil { // the frame's bits would include those of the guest kernel's own mapping
		found := d.processor().Data.LookupTables(p.request())
		marks = found.Flags & (cmmu.Used | cmmu.Modified)
		if found.Fault != event.NoFault || d.processor().Data.Lookup(p.request()).Via < event.ViaPATC {
			return fmt.Sprintf("It is now in %s, but not by way of the tables.", words.Frame(f.Number))
		}
	}
	state := choose(marks == 0, "neither U nor M", markNames(marks))
	return fmt.Sprintf("It is now in %s (%s), with %s set.", words.Frame(f.Number), d.frameSummary(f.Number), state)
}

// pageTracker follows one logical page through a replay. It follows the page in
// every process, because a forked child inherits its parent's page history.
type pageTracker struct {
	d    *Debugger
	at   Place
	page addr.Logical
	logs map[int]*pageLog // by owner; a board has just 0
	undo cleanup
}

// pageLog is the history of the page in one address space.
type pageLog struct {
	entries []Happening
	pending int        // how many at the end have no count yet
	frame   addr.Frame // 0 if it has none
	// unmarked says that DMA has written to the frame, and M has stayed clear.
	unmarked   bool
	unwiredAt  string
	conclusion string
}

func (h *pageTracker) logFor(owner int) *pageLog {
	if h.logs[owner] == nil {
		h.logs[owner] = &pageLog{}
	}
	return h.logs[owner]
}

func (h *pageTracker) add(owner int, format string, args ...any) *pageLog {
	l := h.logFor(owner)
	if len(l.entries) == firstKept+lastKept {
		l.entries[firstKept+1].Omitted = l.entries[firstKept].Omitted + 1
		l.entries = slices.Delete(l.entries, firstKept, firstKept+1)
	}
	l.entries, l.pending = append(l.entries, Happening{Text: sentence(fmt.Sprintf(format, args...))}), min(l.pending+1, lastKept)
	h.d.pause()
	return l
}

// assignCounts gives the current count to the entries that have none. It is
// called at the end of a step, because events arrive both before and after the
// count is incremented.
func (h *pageTracker) assignCounts() {
	for _, l := range h.logs {
		for ; l.pending > 0; l.pending-- {
			l.entries[len(l.entries)-l.pending].Count = h.d.Count()
		}
	}
}

func (h *pageTracker) isPage(a addr.Logical, space addr.Space) bool {
	return a.Page() == h.page && space == h.at.addrSpace()
}

// owns reports whether an event's owner has the kind of space, user or
// supervisor, that is being tracked.
func (h *pageTracker) owns(owner int) bool {
	return owner != event.NoOwner && (owner == event.KernelOwner) == (h.at.Space == Supervisor)
}

// accessor returns the owner of the tracked space that is currently active.
func (h *pageTracker) accessor() int {
	if memory := h.d.m.VM(); memory != nil && h.at.Space == User && memory.Active() != nil {
		return memory.Active().Owner()
	}
	return 0
}

func (h *pageTracker) onCMMUEvent(e event.Event) {
	d := h.d
	switch e := e.(type) {
	case *event.Fault:
		if h.isPage(e.Address, e.Space) {
			access := accessBy(e.Unit, e.Write).String() + choose(e.Write, " to ", " from ") + e.Address.String()
			h.add(h.accessor(), "a %s%s got a %v", access, choose(e.Unit == event.CodeUnit, "", " at "+d.site()), e.Code)
		}
	case *event.Mark:
		if marks := cmmu.Descriptor(e.New &^ e.Old); h.isPage(e.Page, e.Space) {
			access := accessBy(e.Unit, marks&cmmu.Modified != 0).String()
			l := h.add(h.accessor(), "a %s at %s set %s", choose(access == "load" && e.New&uint32(cmmu.Modified) != 0, "load or store", access), d.site(), markNames(marks))
			l.unmarked = l.unmarked && marks&cmmu.Modified == 0
		}
	case *event.DMA:
		for owner, l := range h.logs {
			from := max(uint64(e.Address), uint64(l.frame.Address()))
			to := min(uint64(e.Address)+uint64(e.Length), uint64(l.frame.Address())+addr.PageSize)
			if l.frame == 0 || from >= to {
				continue
			}
			h.add(owner, "DMA by %s %s %s %s it, from %v on%s", e.Device, choose(e.Write, "wrote", "read"), words.Count(int(to-from), "byte"), choose(e.Write, "to", "of"),
				h.page+addr.Logical(from%addr.PageSize), choose(e.Write, "; DMA sets neither U nor M", ""))
			if e.Write && d.m.VM() != nil {
				l.unmarked, l.unwiredAt = !d.m.VM().Frame(l.frame).Modified, ""
			}
		}
	}
}

const cmmuKinds = event.KindFault | event.KindMark | event.KindDMA
