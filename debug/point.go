package debug

import (
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/internal/input"
)

// The limits on points.
const (
	maxPoints = 1000
	MaxWatch  = 256 << 20 // bytes
)

// PointKind is what a point stops for.
type PointKind uint8

// The kinds.
const (
	Break PointKind = iota
	WatchWrite
	WatchRead
	WatchAccess
	Catch
)

func (k PointKind) String() string {
	return [...]string{"breakpoint", "watchpoint", "read watchpoint", "access watchpoint", "catch"}[k]
}

// Point is a breakpoint, a watchpoint or a catchpoint.
type Point struct {
	ID   int
	Kind PointKind
	// At is the address of the instruction, or of the first of Length bytes. A
	// catchpoint with a Length stops only for events on those pages. A point with
	// a PID stops only in that process.
	At     Place
	Length uint32
	// Symbol is the name that At had when the point was set. The point applies
	// only where At still has that name, so it does not fire in another program.
	Symbol string
	// Spec, if not empty, places a breakpoint by name: FUNCTION, FILE:LINE or FILE:FUNCTION. It
	// stops wherever that has code, in any process. At, Symbol and Source then describe the
	// first such place, and Pending says that there is none now.
	Spec    string
	Pending bool
	Source  SourceLine
	// Expression, if not empty, is a C expression that a watchpoint follows. One that watches
	// stores stops only if the value changes. Pinned fixes the object that it names now.
	Expression string
	Pinned     bool
	// Event is one of Catches, and Names narrows it.
	Event string
	Names []string
	// Condition, if not empty, must be true for the point to stop. It is
	// evaluated after the step or, for a breakpoint, before it.
	Condition string
	// Ignore is how many more hits to pass over, going forwards.
	Ignore         int
	Once, Disabled bool
	Hits           int

	condition condition
	language  Language
	sites     []Place
	watch     *watchedExpression
}

// Report describes one hit of a point.
type Report struct {
	Point int
	Kind  PointKind
	Text  string
	// About is the memory concerned, if there is any.
	About *Place
	// Old and New are the watched bytes before and after a write, if there are no more than 8.
	Old, New []byte
	// OldValue and NewValue are those of an Expression. OldValue is empty if it has not changed.
	OldValue, NewValue string

	written Place // the address of Old and New
	access  Access
	final   bool // the point is to be deleted
}

func (r Report) needsOld() bool { return r.New != nil }

// readOld fills in the Old values of reports. The machine must be in the state
// before the step that they describe.
func (d *Debugger) readOld(reports []Report) {
	for i, r := range reports {
		if r.needsOld() {
			reports[i].Old, _ = d.Read(r.written, uint32(len(r.New)))
		}
	}
}

// Add sets a point, and returns it with its ID. A breakpoint whose Spec names nothing that
// is loaded is an error that wraps ErrNotLoaded, unless Pending is set.
func (d *Debugger) Add(p Point) (Point, error) {
	p.language = d.language
	if err := d.validate(&p); err != nil {
		return p, err
	}
	if p.At.Named && p.At.Space != Physical {
		p.Symbol = d.Describe(p.At)
	}
	if p.Kind == Break && p.Spec == "" {
		p.Source = d.SourceAt(p.At)
	}
	d.lastPoint++
	p.ID, d.points = d.lastPoint, append(d.points, &p)
	return p, nil
}

func (d *Debugger) validate(p *Point) error {
	switch {
	case len(d.points) == maxPoints:
		return fmt.Errorf("there may be no more than %d breakpoints, watchpoints and catches", maxPoints)
	case p.At.PID != 0 && d.m.Kernel() == nil:
		return errors.New("a bare board has no process numbers: use a condition such as if $uapr == VALUE")
	case p.Kind == Break && p.At.Space == Physical:
		return errors.New("a breakpoint's address is logical")
	case p.Kind == Break && p.Spec != "":
		mayWait := p.Pending
		if err := d.resolve(p); err != nil && (!mayWait || !errors.Is(err, ErrNotLoaded)) {
			return err
		}
	case p.Kind != Break && p.Kind != Catch && p.Expression != "":
		if err := d.validateExpression(p); err != nil {
			return err
		}
	case p.Kind == Break && p.At.Address%4 != 0:
		return fmt.Errorf("no instruction starts at %v", p.At.logical())
	case p.Kind != Break && p.Kind != Catch && p.Length == 0, p.Length > MaxWatch, uint64(p.At.Address)+uint64(p.Length) > 1<<32:
		return fmt.Errorf("the length must be from 1 byte to %v, and end within the address space", input.Size(MaxWatch))
	case p.Kind == Catch:
		if err := d.validateCatch(p); err != nil {
			return err
		}
	}
	return d.setCondition(p, p.Condition)
}

// Points lists the points, by ID.
func (d *Debugger) Points() (all []Point) {
	d.updateSites()
	for _, p := range d.points {
		all = append(all, *p)
	}
	return all
}

func (d *Debugger) withPoint(id int, do func(*Point) error) error {
	for _, p := range d.points {
		if p.ID == id {
			return do(p)
		}
	}
	return fmt.Errorf("there is no breakpoint, watchpoint or catch %d", id)
}

// Delete removes a point.
func (d *Debugger) Delete(id int) error {
	return d.withPoint(id, func(p *Point) error {
		d.points = slices.DeleteFunc(d.points, func(other *Point) bool { return other == p })
		return nil
	})
}

// Enable turns a point on or off.
func (d *Debugger) Enable(id int, on bool) error {
	return d.withPoint(id, func(p *Point) error { p.Disabled = !on; return nil })
}

// SetCondition replaces a point's Condition.
func (d *Debugger) SetCondition(id int, text string) error {
	return d.withPoint(id, func(p *Point) error { return d.setCondition(p, text) })
}

// Ignore sets a point's Ignore.
func (d *Debugger) Ignore(id, hits int) error {
	return d.withPoint(id, func(p *Point) error { p.Ignore = hits; return nil })
}

// appliesIn reports whether a point at a logical address currently applies in
// the given space.
func (d *Debugger) appliesIn(p *Point, space addr.Space) bool {
	here := logical(p.At.logical(), space, 0)
	return (p.At.Space == AnySpace || p.At.Space == here.Space) && (p.At.PID == 0 || p.At.PID == d.pid()) &&
		(p.Symbol == "" || p.Symbol == d.Describe(here))
}

// passes reports whether a hit should stop the run. It does stop the run if the
// point's condition cannot be evaluated.
func (d *Debugger) passes(p *Point, r *Report) bool {
	if p.condition != nil {
		if holds, err := p.condition(); err != nil {
			r.Text += fmt.Sprintf(" (its condition failed: %v)", err)
		} else if !holds {
			return false
		}
	}
	if p.Ignore > 0 && !d.history.replayOnly {
		p.Ignore--
		p.Hits++
		return false
	}
	return true
}

func (d *Debugger) breakpointsHere() (reports []Report) {
	defer d.lookAt(d.m.Running())()
	pc := d.fetch()
	d.updateSites()
	for _, p := range d.points {
		if p.Kind != Break || p.Disabled || !d.breaksAt(p, pc.Address, pc.Space) || !d.aboutToRun() {
			continue
		}
		r := Report{Point: p.ID, Kind: Break, Text: d.Label(logical(pc.Address, pc.Space, 0))}
		if d.passes(p, &r) {
			reports = append(reports, r)
		}
	}
	return reports
}

func (p *Point) span() span { return span{p.At, p.Length} }

func (p *Point) watches(write bool) bool {
	return p.Kind == WatchAccess || p.Kind == WatchWrite && write || p.Kind == WatchRead && !write
}
