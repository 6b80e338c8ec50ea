package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

// staleWatch finds uses of PATC entries that disagree with the tables, at little cost:
// a direct path opens only for an entry that agrees, and closes at any write to the
// tables that it agreed with.
type staleWatch struct {
	report func(Request)
	guard  bus.Guard // what a table's frame has, once an entry is known to agree with it
	steps  steps
}

// OnStale has report called at each access that uses a stale PATC entry. It changes
// nothing that a guest can see.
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

// Stale reports whether an entry disagrees with the tables, and gives the entry that
// they describe, or 0 if a search would fault. It changes nothing. U or M that only
// the tables have is no disagreement, as another CMMU may have set them.
func (c *CMMU) Stale(e Entry) (tables Descriptor, stale bool) {
	c.stale.steps = c.stale.steps[:0]
	if t, _, _ := c.search(Request{Address: e.Page, Space: e.Space}, &c.stale.steps); t.Fault == event.NoFault {
		tables = Descriptor(t.Physical) | t.Flags
	}
	translating := c.areaPointer[e.Space]&Valid != 0
	return tables, translating && tables&^((Used|Modified)&^e.Descriptor) != e.Descriptor
}

// usesStale follows a translation.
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
