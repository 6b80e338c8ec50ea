package debug

import (
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/debug/internal/expr"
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

	condition expr.Expr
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

	written Place // the address of Old and New
	access  Access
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

// Add sets a point, and returns it with its ID.
func (d *Debugger) Add(p Point) (Point, error) {
	if err := d.validate(&p); err != nil {
		return p, err
	}
	if p.At.Named && p.At.Space != Physical {
		p.Symbol = d.Describe(p.At)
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

func (d *Debugger) setCondition(p *Point, text string) error {
	if text == "" {
		p.Condition, p.condition = "", nil
		return nil
	}
	e, rest, err := expr.Parse(text)
	if err == nil && rest != "" {
		err = fmt.Errorf("%.40q follows the condition", rest)
	}
	if err == nil {
		_, err = e(nameChecker{&evalContext{Debugger: d}})
	}
	if err == nil || errors.Is(err, expr.ErrDivision) {
		p.Condition, p.condition, err = text, e, nil
	}
	return err
}

// nameChecker is an evaluation context in which memory accesses always succeed,
// so that only an unknown name is an error.
type nameChecker struct{ *evalContext }

func (nameChecker) Load(uint32, int) (uint32, error) { return 1, nil }
func (nameChecker) Physical(uint32) (uint32, error)  { return 1, nil }

// Points lists the points, by ID.
func (d *Debugger) Points() (all []Point) {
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
		if value, err := p.condition(&evalContext{Debugger: d}); err != nil {
			r.Text += fmt.Sprintf(" (its condition failed: %v)", err)
		} else if value == 0 {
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
	pc := d.fetch()
	for _, p := range d.points {
		if p.Kind != Break || p.Disabled || p.At.logical() != pc.Address || !d.appliesIn(p, pc.Space) || !d.aboutToRun() {
			continue
		}
		r := Report{Point: p.ID, Kind: Break, Text: d.Label(logical(pc.Address, pc.Space, 0))}
		if d.passes(p, &r) {
			reports = append(reports, r)
		}
	}
	return reports
}

// overlaps reports whether any of n bytes at a are the point's.
func (p *Point) overlaps(a, n uint32) bool {
	return uint64(a) < uint64(p.At.Address)+uint64(p.Length) && uint64(p.At.Address) < uint64(a)+uint64(n)
}

func (p *Point) watches(write bool) bool {
	return p.Kind == WatchAccess || p.Kind == WatchWrite && write || p.Kind == WatchRead && !write
}
