package launch

import (
	"fmt"
	"sync"

	"github.com/sirupsen/logrus"

	"aviion/addr"
	"aviion/internal/debuginfo"
	"aviion/machine"
	"aviion/mmu/cmmu"
	"aviion/object"
)

// maxStaleWarnings keeps a guest from flooding standard error.
const maxStaleWarnings = 100

// warnOfStaleEntries logs the first use of each PATC entry that disagrees with the tables.
func warnOfStaleEntries(m *machine.Machine) {
	c := &staleChecker{machine: m, symbols: m.BootSymbols(), modules: sync.OnceValue(m.BootModules)}
	if len(m.Processors) > 1 {
		c.changes = newChangeTracker(m)
	}
	for n, p := range m.Processors {
		for name, unit := range map[string]*cmmu.CMMU{"code": p.Code, "data": p.Data} {
			warned := map[cmmu.Entry]bool{}
			unit.OnStale(func(r cmmu.Request) {
				slot, entry := entryFor(unit, r)
				if warned[entry] || len(warned) == maxStaleWarnings {
					return
				}
				tables, _ := unit.Stale(entry)
				use := staleUse{site: siteOf(m), request: r, unit: name, entry: entry.Descriptor, tables: tables}
				warn := func() {
					if !warned[entry] {
						c.warn(use)
					}
					warned[entry] = true
				}
				if c.changes == nil {
					warn()
					return
				}
				use.cause = c.changes.of(unit, slot)
				c.changes.judge(suspect{use.cause, n, unit, entry, warn})
			})
		}
	}
}

// staleUse is an access through a stale entry.
type staleUse struct {
	site
	request       cmmu.Request
	unit          string
	entry, tables cmmu.Descriptor
	cause         *change // if it is known
}

type staleChecker struct {
	machine *machine.Machine
	symbols object.Symbols
	modules func() debuginfo.Modules
	changes *changeTracker // nil with one processor
}

func (c *staleChecker) warn(u staleUse) {
	now := "no longer map the page"
	if u.tables != 0 {
		now = "have " + describeDescriptor(u.tables)
	}
	fields := logrus.Fields{"rule": "stale-patc", "place": c.place(u.site), "pc": u.pc.String()}
	whose, advice := "the", "Flush the entry after changing a descriptor"
	if c.changes != nil {
		whose, fields["processor"] = fmt.Sprintf("processor %d's", u.processor), u.processor
	}
	if u.cause != nil {
		fields["changer"] = u.cause.processor
		advice = fmt.Sprintf("Processor %d changed the descriptor at %s, and %s PATC was never flushed", u.cause.processor, c.place(u.cause.site), whose)
	}
	c.machine.Log.WithFields(fields).Warnf("%s: an access to %v address %v used a stale entry in %s %s PATC: it has %s, but the tables %s. %s [stale-patc]",
		c.place(u.site), u.request.Space, u.request.Address, whose, u.unit, describeDescriptor(u.entry), now, advice)
}

// site is an instruction that a processor is executing.
type site struct {
	processor int
	pc        addr.Logical
	space     addr.Space
}

func siteOf(m *machine.Machine) site {
	cpu := m.Processors[m.Running()].CPU
	return site{m.Running(), cpu.PC(), cpu.PSR().Space()}
}

func (c *staleChecker) place(s site) string {
	symbol := c.symbols.Describe(s.pc)
	if symbol == "" || s.space != addr.Supervisor {
		return s.pc.String()
	}
	place := fmt.Sprintf("%s (%v)", symbol, s.pc)
	if line := c.modules().Describe(s.pc); line != "" {
		return line + ", " + place
	}
	return place
}

func entryFor(unit *cmmu.CMMU, r cmmu.Request) (slot int, _ cmmu.Entry) {
	entries, _ := unit.PATC()
	for slot, e := range entries {
		if e.Descriptor&cmmu.Valid != 0 && e.Page == r.Address.Page() && e.Space == r.Space {
			return slot, e
		}
	}
	return 0, cmmu.Entry{}
}

func describeDescriptor(d cmmu.Descriptor) string {
	return fmt.Sprintf("%v [%s]", d.Address(), d.Flags())
}
