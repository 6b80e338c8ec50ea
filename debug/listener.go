package debug

import (
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

const (
	// maxNotes limits the number of notes, and of reports, for one step.
	maxNotes   = 12
	notedKinds = event.KindFault | event.KindPaging | event.KindSyscall | event.KindVMCall | event.KindProcess |
		event.KindDMA | event.KindException
)

// listener collects the hits of the user's points during one run. There is no
// listener between runs, so an internal replay triggers no points.
type listener struct {
	d       *Debugger
	undo    cleanup
	hits    []hit // in this step
	notes   []string
	stale   []Stale
	goals   []addr.Logical // where the run stops besides the breakpoints
	watches []*logicalWatch
	unseen  map[int]string // by watchpoint: what has written its memory, other than the processor
	// watchingTables is set once writes to the translation tables are being
	// watched.
	watchingTables bool
	// codeChanged is set when the breakpoints may have to move.
	codeChanged bool
}

type hit struct {
	point *Point
	Report
	touch event.Touch
}

// cleanup is a list of functions that run calls in reverse order.
type cleanup []func()

func (c *cleanup) add(undo func()) { *c = append(*c, undo) }

func (c *cleanup) run() {
	for _, undo := range slices.Backward(*c) {
		undo()
	}
	*c = nil
}

// listen installs a listener for one run. The run stops at the user's points
// and also at the given addresses.
func (d *Debugger) listen(addresses []addr.Logical, takeNotes bool) *listener {
	e := &listener{d: d, goals: addresses, unseen: map[int]string{}}
	d.listener = e
	for _, p := range d.points {
		switch {
		case p.Disabled, p.Kind == Break:
		case p.Kind == Catch:
			e.catch(p)
		case p.At.Space == Physical:
			e.watchPhysical(p)
		default:
			e.watchLogical(p)
		}
	}
	if takeNotes {
		e.undo.add(d.m.Events.Listen(notedKinds, e.note))
	}
	e.placeBreakpoints()
	return e
}

func (e *listener) placeBreakpoints() {
	addresses := slices.Clone(e.goals)
	e.d.updateSites()
	for _, p := range e.d.points {
		switch {
		case p.Disabled:
		case p.Kind == Break:
			addresses = append(addresses, p.addresses()...)
		case p.watch != nil && p.watch.local:
			addresses = append(addresses, p.watch.frame.returnAddress)
		}
	}
	e.d.breakAt(addresses)
}

func (e *listener) close() {
	e.undo.run()
	e.d.listener = nil
}

func (e *listener) note(ev event.Event) {
	if _, ok := ev.(*event.Exception); ok && e.d.m.Kernel() != nil {
		return // the kernel's own event is more informative
	}
	e.notes = appendBounded(e.notes, e.d.describeEvent(ev))
}

func appendBounded(notes []string, text string) []string {
	switch {
	case len(notes) < maxNotes:
		return append(notes, text)
	case len(notes) == maxNotes:
		return append(notes, "and more")
	default:
		return notes
	}
}

func (e *listener) report(p *Point, text string, about *Place) *hit {
	e.d.pause()
	if len(e.hits) == maxNotes {
		return &hit{}
	}
	e.hits = append(e.hits, hit{point: p, Report: Report{Point: p.ID, Kind: p.Kind, Text: text, About: about}})
	return &e.hits[len(e.hits)-1]
}

// reports returns the hits of the last step whose conditions hold, and clears
// the list.
func (e *listener) reports() (reports []Report) {
	defer e.d.lookAt(e.d.lastToRun())()
	if e.codeChanged {
		e.codeChanged = false
		e.placeBreakpoints()
	}
	for _, w := range e.watches {
		w.afterStep()
	}
	for _, h := range e.hits {
		if h.touch.Length > 0 {
			h.Text += " " + transferText(h.touch.Write, h.touch.Length, h.touch.Address)
		}
		if h.written.Space != AnySpace && h.point.Length <= 8 {
			h.New, _ = e.d.Read(h.written, h.point.Length)
		}
		if e.d.passes(h.point, &h.Report) {
			reports = append(reports, h.Report)
		}
	}
	e.hits = e.hits[:0]
	return reports
}

// guard watches a frame until undo is run. It does nothing if the frame is
// already watched.
func (d *Debugger) guard(undo *cleanup, f addr.Frame, g bus.Guard) {
	if d.m.Bus.Guards(f)&g == 0 {
		d.m.Bus.Guard(f, g)
		undo.add(func() { d.m.Bus.Unguard(f, g) })
	}
}

func (e *listener) watchPhysical(p *Point) {
	d := e.d
	for frame, last := p.span().pages(); frame <= last; frame++ {
		d.guard(&e.undo, addr.Frame(frame), choose(p.Kind == WatchWrite, bus.WatchedWrites, bus.Watched))
	}
	e.undo.add(d.m.Events.Listen(event.KindTouch, func(ev event.Event) {
		t := ev.(*event.Touch)
		if !p.watches(t.Write) || !p.span().overlaps(uint32(t.Address), t.Length) || p.At.PID != 0 && p.At.PID != d.pid() {
			return
		}
		// The two words of a st.d, or the pages of one copy, are one access.
		for i := range e.hits {
			if h := &e.hits[i]; h.point == p && h.touch.By == t.By && h.touch.Write == t.Write &&
				h.touch.Address+addr.Physical(h.touch.Length) == t.Address {
				h.touch.Length += t.Length
				return
			}
		}
		at := Place{Address: max(p.At.Address, uint32(t.Address)), Space: Physical}
		h := e.report(p, d.master(t.By, t.Write), &at)
		h.touch = *t
		if t.Write {
			h.written = Place{Address: p.At.Address, Space: Physical}
		}
	}))
}
