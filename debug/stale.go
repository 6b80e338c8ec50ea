package debug

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// maxStale is the most stale entries that one run reports.
const maxStale = 3

// Stale is a PATC entry that disagrees with the tables.
type Stale struct {
	// Count is the count at which the entry was found stale. Use describes the
	// access that used it then, if there was one.
	Count uint64
	Use   string
	// Processor and Unit say whose PATC has the entry.
	Processor int
	Unit      event.Unit
	Page      addr.Logical
	Space     addr.Space
	// Entry is the descriptor in the PATC. Tables is what a table search would
	// give now, or 0 if it would fault.
	Entry, Tables cmmu.Descriptor
	Difference    string
	// Cause describes the store that changed the tables, and CauseCount is the
	// step that made it.
	Cause      string
	CauseCount uint64
}

func (d *Debugger) enableStaleCheck() {
	d.eachProcessor(func() {
		for _, u := range units() {
			d.unit(u).OnStale(func(r cmmu.Request) {
				if d.listener != nil {
					d.listener.staleUse(u, r)
				}
			})
		}
	})
}

func (e *listener) staleUse(u event.Unit, r cmmu.Request) {
	d := e.d
	use := func() string { return fmt.Sprintf("the %s at %s", d.accessText(u, r), d.site()) }
	known := func(s Stale) bool {
		return s.Processor == d.cpu.current && s.Unit == u && s.Page == r.Address.Page() && s.Space == r.Space
	}
	if len(e.stale) < maxStale && !slices.ContainsFunc(e.stale, known) {
		if s := d.staleEntry(u, r); s != nil {
			s.Use = use()
			e.stale = append(e.stale, *s)
		}
	}
	e.offer("stale", eventTarget{place: new(logical(r.Address, r.Space, 0)), access: accessBy(u, r.Write)}, func() string { return use() + " used a stale PATC entry" })
}

// staleEntry returns the PATC's entry for an address, if there is one and it is stale.
func (d *Debugger) staleEntry(u event.Unit, r cmmu.Request) *Stale {
	entries, _ := d.unit(u).PATC()
	for _, e := range entries {
		if e.Descriptor&cmmu.Valid == 0 || e.Page != r.Address.Page() || e.Space != r.Space {
			continue
		}
		if tables, stale := d.unit(u).Stale(e); stale {
			return &Stale{
				Count: d.Count(), Processor: d.cpu.current, Unit: u, Page: e.Page, Space: e.Space,
				Entry: e.Descriptor, Tables: tables, Difference: difference(e.Descriptor, tables),
			}
		}
	}
	return nil
}

func difference(entry, tables cmmu.Descriptor) string {
	if tables == 0 {
		return "the tables no longer map the page"
	} else if entry.Address() != tables.Address() {
		return fmt.Sprintf("the entry leads to %s, but the tables to %s", words.Frame(entry.Address().Frame()), words.Frame(tables.Address().Frame()))
	}
	var changes []string
	if set := (tables &^ entry &^ (cmmu.Used | cmmu.Modified)).Flags(); set != "" {
		changes = append(changes, set+" set")
	}
	if cleared := (entry &^ tables).Flags(); cleared != "" {
		changes = append(changes, cleared+" clear")
	}
	return "the tables now have " + strings.Join(changes, " and ")
}

// findStaleCause finds the last store that made the tables disagree with a PATC
// entry.
func (d *Debugger) findStaleCause(ctx context.Context, s *Stale) {
	defer d.lookAt(s.Processor)()
	s.Cause = "the tables were changed before history begins"
	_ = d.preservingState(func() {
		d.seek(s.Count)
		unit, entry := d.unit(s.Unit), cmmu.Entry{Page: s.Page, Space: s.Space, Descriptor: s.Entry}
		steps := unit.LookupTables(cmmu.Request{Address: s.Page, Space: s.Space}).Steps
		var watched []addr.Physical
		for _, step := range steps {
			watched = append(watched, step.Address)
		}
		cause := ""
		d.breakAt(nil)
		_, reason := d.findLast(ctx, s.Count, func() func() {
			var undo cleanup
			_, was := unit.Stale(entry)
			values := map[addr.Physical]uint32{}
			for _, at := range watched {
				values[at] = d.peek(at)
			}
			d.watchWords(&undo, watched, func(at addr.Physical, by event.Master) {
				_, is := unit.Stale(entry)
				d.pause()
				if is && !was {
					cause = fmt.Sprintf("%s changed the %v at %v from %s to %s", d.writer(by), steps[slices.Index(watched, at)].Stage, at,
						descriptorText(cmmu.Descriptor(values[at])), descriptorText(cmmu.Descriptor(d.peek(at))))
				}
				was, values[at] = is, d.peek(at)
			})
			return undo.run
		}, func() bool {
			found := cause != ""
			if found {
				s.Cause, s.CauseCount, cause = cause, d.Count(), ""
			}
			return found
		})
		if reason == Interrupted {
			s.Cause, s.CauseCount = "the search for the store that changed the tables was interrupted", 0
		}
	})
}
