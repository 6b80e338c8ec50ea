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
	d     *Debugger
	undo  cleanup
	hits  []hit // in this step
	notes []string
	stale []Stale
	// watchingTables is set once writes to the translation tables are being
	// watched.
	watchingTables bool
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
	e := &listener{d: d}
	addresses = slices.Clone(addresses)
	for _, p := range d.points {
		switch {
		case p.Disabled:
		case p.Kind == Break:
			addresses = append(addresses, p.At.logical())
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
	d.breakAt(addresses)
	d.listener = e
	return e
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

func (p *Point) pages() (first, last uint32) {
	return p.At.Address / addr.PageSize, (p.At.Address + p.Length - 1) / addr.PageSize
}

func (e *listener) watchLogical(p *Point) {
	d := e.d
	for page, last := p.pages(); page <= last; page++ {
		if a := addr.Logical(page * addr.PageSize); p.Kind == WatchWrite {
			from := max(uint32(a), p.At.Address)
			e.undo.add(d.m.Data.WatchStores(addr.Logical(from), p.Length-(from-p.At.Address)))
		} else {
			d.m.Data.Watch(a)
			e.undo.add(func() { d.m.Data.Unwatch(a) })
		}
	}
	e.undo.add(d.m.Events.Listen(event.KindWatchedAccess, func(ev event.Event) {
		a := ev.(*event.WatchedAccess)
		if !p.watches(a.Write) || !p.overlaps(uint32(a.Address), uint32(a.Size)) || !d.appliesIn(p, a.Space) {
			return
		}
		about := d.Resolve(logical(a.Address, a.Space, 0))
		h := e.report(p, d.site()+" "+d.describeEvent((*event.Access)(a)), &about)
		if a.Write {
			h.written, h.access = logical(p.At.logical(), a.Space, about.PID), Store
		}
	}))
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
	for frame, last := p.pages(); frame <= last; frame++ {
		d.guard(&e.undo, addr.Frame(frame), choose(p.Kind == WatchWrite, bus.WatchedWrites, bus.Watched))
	}
	e.undo.add(d.m.Events.Listen(event.KindTouch, func(ev event.Event) {
		t := ev.(*event.Touch)
		if !p.watches(t.Write) || !p.overlaps(uint32(t.Address), t.Length) || p.At.PID != 0 && p.At.PID != d.pid() {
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
