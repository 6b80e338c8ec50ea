package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

// staleWatch cheaply detects uses of PATC entries that disagree with the
// tables. A page enters the host cache only if its entry agrees with them, and
// the host cache is dropped at any write to those tables.
type staleWatch struct {
	report func(Request)
	guard  bus.Guard // the guard on a table's frame, once an entry is known to agree with it
	steps  steps
}

// OnStale arranges for report to be called at each access that uses a stale
// PATC entry. A guest sees no difference.
func (c *CMMU) OnStale(report func(Request)) {
	if c.stale.report == nil {
		c.bus.BeforeWrite(bus.Table, func(a addr.Physical, _ uint32) {
			c.bus.Unguard(a.Frame(), bus.Table)
			c.dropHostCaches()
		})
		c.dropHostCaches()
	}
	c.stale.report, c.stale.guard = report, bus.Table
}

// Stale reports whether an entry disagrees with the tables, and gives the entry
// that they describe, or 0 if a search would fault. It changes nothing. A U or
// M bit that is set only in the tables does not count, because another CMMU may
// have set it.
func (c *CMMU) Stale(e Entry) (tables Descriptor, stale bool) {
	c.stale.steps = c.stale.steps[:0]
	if t, _, _ := c.search(Request{Address: e.Page, Space: e.Space}, &c.stale.steps); t.Fault == event.NoFault {
		tables = Descriptor(t.Physical) | t.Flags
	}
	translating := c.areaPointer[e.Space]&Valid != 0
	return tables, translating && tables&^((Used|Modified)&^e.Descriptor) != e.Descriptor
}

// usesStale is called after a translation. If that used a stale PATC entry, it
// reports the access and returns true. Otherwise it guards the tables that map
// the page.
func (c *CMMU) usesStale(r Request, t Translation) bool {
	if t.Via != event.ViaPATC && (t.Via != event.ViaSearch || t.Fault != event.NoFault) {
		return false
	}
	if _, stale := c.Stale(Entry{r.Address.Page(), r.Space, Descriptor(t.Physical.Page()) | t.Flags}); stale && t.Via == event.ViaPATC {
		c.stale.report(r)
		return true
	}
	for _, step := range c.stale.steps {
		if c.bus.InRAM(step.Address, 1) {
			c.bus.Guard(step.Address.Frame(), bus.Table)
		}
	}
	return false
}

// LookupFrom is Lookup as it would be with another area pointer and an empty PATC.
func (c *CMMU) LookupFrom(area Descriptor, r Request) Walk {
	other := &CMMU{id: c.id, batc: c.batc, bus: c.bus, areaPointer: [2]Descriptor{area, area}}
	return other.Lookup(r)
}
