package debug

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Catchable is a kind of event that a catchpoint can stop on.
type Catchable struct {
	Name, About string
	// Narrowed says what a Point's Names select for this event, such as "signal".
	// It is empty if the event is filtered by address instead.
	Narrowed string

	kinds  event.Kind
	hosted bool // only the Go kernel has it
	filter func(event.Event) bool
}

// Catches lists what can be caught.
func Catches() []Catchable {
	paging := func(actions ...event.PagingAction) func(event.Event) bool {
		return func(e event.Event) bool { return slices.Contains(actions, e.(*event.Paging).Action) }
	}
	change := func(changes ...event.Change) func(event.Event) bool {
		return func(e event.Event) bool { return slices.Contains(changes, e.(*event.Process).Change) }
	}
	return []Catchable{
		{"fault", "a CMMU signals a fault", "", event.KindFault, false, nil},
		{"miss", "an access misses in the PATC", "", event.KindFill | event.KindFault, false, nil},
		{"eviction", "a new PATC entry replaces another", "", event.KindFill, false, func(e event.Event) bool { return e.(*event.Fill).Evicted }},
		{"flush", "a flush command removes PATC entries", "", event.KindFlush, false, nil},
		{"descriptor", "anything writes a segment or page descriptor, including its U and M bits", "", 0, false, nil},
		{"stale", "an access uses a PATC entry that disagrees with the tables", "", 0, false, nil},
		{"dma", "a device moves bytes to or from memory", "", event.KindDMA, false, nil},
		{"exception", "the processor takes an exception", "vector", event.KindException, false, nil},
		{"page-in", "a page is given a frame", "", event.KindPaging, true, paging(event.ZeroFill, event.FileIn, event.SwapIn, event.CopyOnWrite, event.ReadFailed)},
		{"page-out", "a page is swapped out, written back or dropped", "", event.KindPaging, true, paging(event.SwapOut, event.WriteBack, event.Drop, event.WriteFailed)},
		{"wire", "a page is wired, unwired, locked or unlocked", "", event.KindWire, true, nil},
		{"map", "addresses are mapped, unmapped or protected", "", event.KindMapping, true, nil},
		{"syscall", "a system call ends", "call", event.KindSyscall, true, func(e event.Event) bool { return e.(*event.Syscall).Outcome != event.Blocked }},
		{"vm", "a vm_* routine returns or halts", "routine", event.KindVMCall, true, nil},
		{"warning", "the driver checker warns", "rule", event.KindWarning, true, nil},
		{"signal", "a process is sent a signal", "signal", event.KindProcess, true, change(event.Signalled)},
		{"fork", "a process is created", "", event.KindProcess, true, change(event.Forked)},
		{"exec", "a process starts another program", "", event.KindProcess, true, change(event.Executed)},
		{"exit", "a process ends", "", event.KindProcess, true, change(event.Exited, event.Killed)},
	}
}

func catchable(name string) (Catchable, bool) {
	all := Catches()
	if i := slices.IndexFunc(all, func(c Catchable) bool { return c.Name == name }); i >= 0 {
		return all[i], true
	}
	return Catchable{}, false
}

func (d *Debugger) validateCatch(p *Point) error {
	c, ok := catchable(p.Event)
	switch {
	case !ok:
		return fmt.Errorf("%.40q is not an event that can be caught: see help catch", p.Event)
	case c.hosted && d.m.Kernel() == nil:
		return fmt.Errorf("catch %s needs the built-in kernel; on a board try fault, descriptor or exception", c.Name)
	case c.Name == "stale":
		d.enableStaleCheck()
	}
	known := d.CatchNames(c.Name)
	for i, name := range p.Names {
		at := slices.IndexFunc(known, func(k string) bool {
			return strings.EqualFold(k, name) || strings.EqualFold(k, "vm_"+name) || strings.EqualFold(k, "SIG"+name)
		})
		if at < 0 {
			return fmt.Errorf("there is no %s %.40q", c.Narrowed, name)
		}
		p.Names[i] = known[at]
	}
	return nil
}

// CatchNames returns the Names that a catch may have.
func (d *Debugger) CatchNames(name string) (names []string) {
	k := d.m.Kernel()
	switch {
	case name == "exception":
		for vector := range 512 {
			names = append(names, strconv.Itoa(vector))
		}
	case k == nil:
	case name == "syscall":
		return k.CallNames()
	case name == "signal":
		return k.SignalNames()
	case name == "vm":
		return slices.DeleteFunc(k.Drivers().RoutineNames(), func(name string) bool { return !strings.HasPrefix(name, "vm_") })
	case name == "warning":
		return event.RuleNames()
	}
	return names
}

func (e *listener) catch(p *Point) {
	d := e.d
	c, _ := catchable(p.Event)
	switch c.Name {
	case "descriptor":
		if !e.watchingTables {
			e.watchingTables = true
			d.watchTables(&e.undo, func(w descriptorWrite) {
				e.offer("descriptor", eventTarget{place: &w.maps, length: w.covers()}, func() string { return d.describeWrite(w) })
			})
		}
		return
	case "miss":
		c.filter = d.missFinder()
	}
	e.undo.add(d.m.Events.Listen(c.kinds, func(ev event.Event) {
		if c.filter == nil || c.filter(ev) {
			if t := d.targetOf(ev, c.Name); d.matches(p, t) {
				e.report(p, d.describeEvent(ev), t.place).access = t.access
			}
		}
	}))
}

// offer reports an occurrence that has no event kind to every matching
// catchpoint with the given name.
func (e *listener) offer(name string, t eventTarget, text func() string) {
	for _, p := range e.d.points {
		if p.Kind == Catch && p.Event == name && !p.Disabled && e.d.matches(p, t) {
			e.report(p, text(), t.place).access = t.access
		}
	}
}

// missFinder returns a filter that accepts PATC misses. It rejects a table
// search that only sets M, which it recognises because that search takes no new
// slot.
func (d *Debugger) missFinder() func(event.Event) bool {
	next := map[*cmmu.CMMU]int{}
	for _, p := range d.m.Processors {
		_, next[p.Code] = p.Code.PATC()
		_, next[p.Data] = p.Data.PATC()
	}
	return func(e event.Event) bool {
		if f, ok := e.(*event.Fault); ok {
			steps := d.unit(f.Unit).Lookup(cmmu.Request{Address: f.Address, Space: f.Space, Write: f.Write}).Steps
			return slices.ContainsFunc(steps, func(s event.Step) bool { return s.Stage == event.StagePATC && !s.Found })
		}
		u := d.unit(e.(*event.Fill).Unit)
		before := next[u]
		_, next[u] = u.PATC()
		return next[u] != before
	}
}

// eventTarget is the memory, name and process that an event refers to.
type eventTarget struct {
	place  *Place
	length uint64 // 0 for one byte
	access Access
	name   string
	pid    int // 0 for the current process
}

func (d *Debugger) targetOf(e event.Event, catch string) (t eventTarget) {
	in := func(a addr.Logical, space addr.Space) *Place { return new(d.Resolve(logical(a, space, 0))) }
	switch e := e.(type) {
	case *event.Fault:
		t.place, t.access = in(e.Address, e.Space), accessBy(e.Unit, e.Write)
	case *event.Fill:
		t.access = accessBy(e.Unit, false)
		t.place = in(e.Page, e.Space)
		if catch == "eviction" {
			t.place = in(e.EvictedPage, e.EvictedSpace)
		}
	case *event.Flush:
		t.place, t.length = in(e.Address, e.Space), [...]uint64{0, 0, cmmu.SegmentSize, 1 << 32}[e.Scope]
	case *event.DMA:
		t.place, t.length = &Place{Address: uint32(e.Address), Space: Physical}, uint64(e.Length)
	case *event.Paging:
		t.place = placeOf(e.Owner, e.Page, e.Frame)
	case *event.Wire:
		t.place = placeOf(e.Owner, e.Page, e.Frame)
	case *event.Mapping:
		t.place, t.length = placeOf(e.Owner, e.Start, 0), uint64(e.Length)
	case *event.Exception:
		t.name = strconv.Itoa(int(e.Vector))
	case *event.Syscall:
		t.name, t.pid = e.Name, e.PID
	case *event.VMCall:
		t.name = e.Name
	case *event.Process:
		t.name, t.pid = e.Name, e.PID
	case *event.Warning:
		t.name = e.Rule.String()
		if e.Address != 0 {
			t.place = new(d.Resolve(Place{Address: uint32(e.Address)}))
		}
	}
	return t
}

func placeOf(owner int, a addr.Logical, f addr.Frame) *Place {
	switch owner {
	case event.NoOwner:
		return &Place{Address: uint32(f.Address()), Space: Physical}
	case event.KernelOwner:
		return new(logical(a, addr.Supervisor, 0))
	default:
		return new(logical(a, addr.User, owner))
	}
}

func (d *Debugger) matches(p *Point, t eventTarget) bool {
	if t.pid == 0 && t.place != nil {
		t.pid = t.place.PID
	}
	if t.pid == 0 {
		t.pid = d.pid()
	}
	switch {
	case p.At.PID != 0 && p.At.PID != t.pid, len(p.Names) > 0 && !slices.Contains(p.Names, t.name):
		return false
	case t.place == nil:
		return p.Length == 0
	case p.At.Space != AnySpace && p.At.Space != Physical && t.place.Space != Physical && p.At.Space != t.place.Space:
		return false
	case p.Length == 0:
		return true
	}
	first, last := p.span().pages()
	from, to := uint64(t.place.Address)/addr.PageSize, (uint64(t.place.Address)+max(t.length, 1)-1)/addr.PageSize
	if (p.At.Space == Physical) == (t.place.Space == Physical) {
		return from <= uint64(last) && uint64(first) <= to
	}
	// One address is logical and the other physical, so compare their frames.
	side := p.At
	if p.At.Space == Physical {
		side, first, last, from, to = *t.place, uint32(from), uint32(from), uint64(first), uint64(last)
	}
	for page := first; page <= last; page++ {
		side.Address = page * addr.PageSize
		if physical, err := d.Translate(side); err == nil && from <= uint64(physical.Frame()) && uint64(physical.Frame()) <= to {
			return true
		}
	}
	return false
}
