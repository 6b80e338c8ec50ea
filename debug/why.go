package debug

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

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

func (h *historian) followKernel() {
	d, memory := h.d, h.d.m.VM()
	owners := []int{event.KernelOwner}
	for _, p := range d.Processes() {
		owners = append(owners, p.PID)
	}
	for _, of := range slices.DeleteFunc(owners, func(of int) bool { return !h.owns(of) }) {
		h.begin(of)
	}
	h.undo.add(d.m.Events.Listen(cmmuKinds, h.hearCMMU))
	h.undo.add(d.m.Events.Listen(event.KindMapping|event.KindPaging|event.KindWire|event.KindWarning|event.KindProcess|event.KindVMCall, h.hearKernel))
	memory.BeforeDescriptor(h.hearDescriptor)
	h.undo.add(func() { memory.BeforeDescriptor(nil) })
}

// begin tells how the page stood when history began.
func (h *historian) begin(of int) {
	space, err := h.d.spaceOf(*owned(of, h.page, 0))
	if err != nil {
		return
	}
	if r, mapped := regionAt(space, h.page); mapped {
		how := choose(h.d.Count() > 0, "when history began it was mapped", choose(of == event.KernelOwner, "it was mapped at the start", "it was mapped by exec"))
		l := h.add(of, "%s, as %s", how, regionText(regionOf(r).Name, r.Protection.String(), r.Shared))
		if physical, resident := space.Translate(h.page); resident {
			l.frame = physical.Frame()
			h.add(of, "it was in %s", words.Frame(l.frame))
		}
	}
}

func (h *historian) hearKernel(e event.Event) {
	d := h.d
	switch e := e.(type) {
	case *event.Mapping:
		// An exec maps the new program before it unmaps the old.
		replaced := e.Action == event.Unmap && e.Call == "execve" && h.life(e.Owner).undated > 0
		if h.owns(e.Owner) && uint32(h.page-e.Start) < e.Length && !replaced {
			switch l := h.add(e.Owner, "it was %s", mappingText(e)); e.Action {
			case event.Protect:
			case event.MapPhysical:
				l.frame = addr.Physical(e.Offset + uint32(h.page-e.Start)).Frame()
			default:
				l.frame, l.unmarked, l.conclusion = 0, false, ""
			}
		}
	case *event.Paging:
		if h.owns(e.Owner) && e.Page == h.page {
			h.add(e.Owner, "it was %s", pagingText(e)).paged(e)
		}
	case *event.Wire:
		if h.owns(e.Owner) && e.Page == h.page {
			l := h.add(e.Owner, "it was %s", d.wireText(e))
			if l.unmarked = l.unmarked && !e.Modified; e.Action == event.Unwired && l.unmarked {
				l.unwiredAt = d.caller(e.Caller)
			}
		}
	case *event.VMCall:
		h.credit(e)
	case *event.Warning:
		for of, l := range h.lives {
			if l.frame != 0 && e.Physical.Frame() == l.frame || e.Physical == 0 && of == h.accessor() && e.Address.Page() == h.page {
				h.add(of, "the driver checker warned of %v", e.Rule)
			}
		}
	case *event.Process:
		if parent := h.lives[e.Value]; e.Change == event.Forked && parent != nil && h.at.Space == User {
			h.lives[e.PID] = new(*parent)
			h.lives[e.PID].happenings = slices.Clone(parent.happenings)
			h.add(e.PID, "process %d forked process %d, which has had the page since", e.Value, e.PID)
		} else if (e.Change == event.Exited || e.Change == event.Killed) && e.PID != h.at.PID {
			delete(h.lives, e.PID)
		}
	}
}

// credit names the routine that has just returned in what it did to the page.
func (h *historian) credit(e *event.VMCall) {
	site := " at " + h.d.caller(e.Caller) + ":"
	for _, l := range h.lives {
		for i := len(l.happenings) - l.undated; i < len(l.happenings); i++ {
			l.happenings[i].Text = strings.Replace(l.happenings[i].Text, site, " by "+e.Name+site, 1)
		}
	}
}

func (l *life) paged(e *event.Paging) {
	switch e.Action {
	case event.Drop:
		if l.frame = 0; l.unmarked {
			l.conclusion = "The data that DMA wrote is lost. Nothing set M afterwards, so the pager took the page for unchanged."
			if l.unwiredAt != "" {
				l.conclusion += fmt.Sprintf(" The driver should have marked it before it unwired it at %s, as vm_mark_and_unwire_memory does.", l.unwiredAt)
			}
		}
		l.unmarked = false
	case event.SwapOut:
		l.frame, l.unmarked = 0, false
	case event.ReadFailed:
	default:
		l.frame = e.Frame
	}
}

// hearDescriptor tells what the kernel does to U and M, for which there is no event.
func (h *historian) hearDescriptor(at addr.Physical, now cmmu.Descriptor) {
	if at != cmmu.PageSlot(at.Page(), h.page) {
		return
	}
	t, isTable := h.d.tableIn(at.Frame(), nil)
	old := cmmu.Descriptor(h.d.peek(at))
	if !isTable || t.segments || t.maps.Space != h.at.Space || t.maps.logical() != h.page&^(cmmu.SegmentSize-1) ||
		old&now&cmmu.Valid == 0 || old.Address() != now.Address() {
		return
	}
	switch of := t.maps.PID; {
	case now&^old&cmmu.Modified != 0:
		h.add(of, "the kernel set M, to store to it or to mark it").unmarked = false
	case old&^now&cmmu.Modified != 0:
		h.add(of, "the kernel cleared M")
	case old&^now&cmmu.Used != 0:
		h.add(of, "the pager cleared U, to see if it is still in use")
	case (old^now)&cmmu.WriteProtect != 0:
		h.add(of, "the kernel %s WP", choose(now&cmmu.WriteProtect != 0, "set", "cleared"))
	}
}

// followBoard follows the descriptors that a walk reads now, back to when they were
// first written. A board's tables are all that is known of its pages.
func (h *historian) followBoard(w Walk) {
	d := h.d
	var watched []addr.Physical
	stages, values := map[addr.Physical]event.Stage{}, map[addr.Physical]cmmu.Descriptor{}
	for _, s := range w.Stages {
		if s.Stage >= event.StageSegment {
			watched, stages[s.Address], values[s.Address] = append(watched, s.Address), s.Stage, cmmu.Descriptor(d.peek(s.Address))
		}
	}
	if len(watched) == 0 && w.Fault == event.NoFault {
		h.life(0).frame = w.Physical.Frame()
	}
	d.watchWords(&h.undo, watched, func(at addr.Physical, by event.Master) {
		old, now := values[at], cmmu.Descriptor(d.peek(at))
		// While neither is valid the frame may not even be a table.
		if values[at] = now; by == event.ByCMMU || old == now || (old|now)&cmmu.Valid == 0 {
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
		if f, ok := e.(*event.Flush); !isDMA && d.areaPointer(event.DataUnit, h.at.half()).Address() != table {
			return // another process's
		} else if !ok {
			h.hearCMMU(e)
		} else if f.Scope <= event.ScopePage && f.Dropped > 0 && h.isPage(f.Address, f.Space) {
			h.add(0, "%s flushed it from the %v PATC", d.writer(event.ByCPU), f.Unit)
		}
	}))
}
