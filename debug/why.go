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

// A Story keeps its first few happenings, and its latest.
const (
	firstKept = 8
	lastKept  = 40
)

// Story is a page's history.
type Story struct {
	At         Place
	Symbol     string
	Happenings []Happening
	// Now tells of the present, and Conclusion of what has gone wrong, if that is plain.
	Now, Conclusion string
}

// Happening is one thing that befell a page, in the step that led to Count.
type Happening struct {
	Count uint64
	Text  string
	// Omitted is how many before it are left out.
	Omitted int
}

// Why tells the history of a place's page up to the present. It replays all of
// history to do so, which is why keeping it costs a run nothing.
func (d *Debugger) Why(ctx context.Context, p Place) (Story, error) {
	if p = d.Resolve(p); p.Space == Physical {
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
	h := &historian{d: d, at: p, page: p.logical().Page(), lives: map[int]*life{}}
	w, present, reason := d.walk(p, Load), d.Count(), Arrived
	err := d.excursion(func() {
		d.restore(d.past.checkpoints[0])
		d.breakAt(nil)
		if d.m.VM() != nil {
			h.followKernel()
		} else {
			h.followBoard(w)
		}
		h.date()
		reason = d.replay(ctx, present, func() bool { h.date(); return false })
		h.undo.run()
	})
	if err == nil && reason == Interrupted {
		err = errors.New("interrupted")
	}
	l := h.life(p.PID)
	story.Happenings, story.Conclusion = l.happenings, l.conclusion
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
	if d.m.VM() == nil { // the frame's would take in the kernel's own view of it
		found := d.m.Data.LookupTables(p.request())
		if marks = found.Flags & (cmmu.Used | cmmu.Modified); found.Fault != event.NoFault || d.m.Data.Lookup(p.request()).Via < event.ViaPATC {
			return fmt.Sprintf("It is now in %s, but not by way of the tables.", words.Frame(f.Number))
		}
	}
	state := choose(marks == 0, "neither U nor M", markNames(marks))
	return fmt.Sprintf("It is now in %s (%s), with %s set.", words.Frame(f.Number), d.frameSummary(f.Number), state)
}

// historian follows one logical page through a replay. It does so in every process,
// since one that is forked inherits its parent's past.
type historian struct {
	d     *Debugger
	at    Place
	page  addr.Logical
	lives map[int]*life // by owner; a board has just 0
	undo  cleanup
}

// life is the page in one address space.
type life struct {
	happenings []Happening
	undated    int        // how many at the end have no count yet
	frame      addr.Frame // 0 if it has none
	// unmarked says that DMA has written to the frame, and M has stayed clear.
	unmarked   bool
	unwiredAt  string
	conclusion string
}

func (h *historian) life(of int) *life {
	if h.lives[of] == nil {
		h.lives[of] = &life{}
	}
	return h.lives[of]
}

func (h *historian) add(of int, format string, args ...any) *life {
	l := h.life(of)
	if len(l.happenings) == firstKept+lastKept {
		l.happenings[firstKept+1].Omitted = l.happenings[firstKept].Omitted + 1
		l.happenings = slices.Delete(l.happenings, firstKept, firstKept+1)
	}
	l.happenings, l.undated = append(l.happenings, Happening{Text: sentence(fmt.Sprintf(format, args...))}), min(l.undated+1, lastKept)
	h.d.pause()
	return l
}

// date waits for the end of a step, as events come both before and after it is counted.
func (h *historian) date() {
	for _, l := range h.lives {
		for ; l.undated > 0; l.undated-- {
			l.happenings[len(l.happenings)-l.undated].Count = h.d.Count()
		}
	}
}

func (h *historian) isPage(a addr.Logical, space addr.Space) bool {
	return a.Page() == h.page && space == h.at.half()
}

// owns reports whether an event's owner has the kind of space that is followed.
func (h *historian) owns(of int) bool {
	return of != event.NoOwner && (of == event.KernelOwner) == (h.at.Space == Supervisor)
}

// accessor returns the owner of the followed space that the CMMUs see now.
func (h *historian) accessor() int {
	if memory := h.d.m.VM(); memory != nil && h.at.Space == User && memory.Active() != nil {
		return memory.Active().Owner()
	}
	return 0
}

func (h *historian) hearCMMU(e event.Event) {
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
		for of, l := range h.lives {
			from := max(uint64(e.Address), uint64(l.frame.Address()))
			to := min(uint64(e.Address)+uint64(e.Length), uint64(l.frame.Address())+addr.PageSize)
			if l.frame == 0 || from >= to {
				continue
			}
			h.add(of, "DMA by %s %s %s %s it, from %v on%s", e.Device, choose(e.Write, "wrote", "read"), words.Count(int(to-from), "byte"), choose(e.Write, "to", "of"),
				h.page+addr.Logical(from%addr.PageSize), choose(e.Write, "; DMA sets neither U nor M", ""))
			if e.Write && d.m.VM() != nil {
				l.unmarked, l.unwiredAt = !d.m.VM().Frame(l.frame).Modified, ""
			}
		}
	}
}

const cmmuKinds = event.KindFault | event.KindMark | event.KindDMA
