// Package cmmu is the MC88200 cache and memory management unit. A processor has
// two: one for instructions and one for data.
package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/internal/hostcache"
)

// CMMU is one MC88200.
type CMMU struct {
	id          uint8
	scr         uint32
	ssr         uint32
	sar         uint32
	sctr        uint32
	pfsr        event.FaultCode
	pfar        addr.Physical
	areaPointer [2]Descriptor // by space
	batc        batc
	patc        patc
	cache       cache
	stats       Stats

	unit    event.Unit             `state:"-"`
	bus     *bus.Bus               `state:"-"`
	events  *event.Stream          `state:"-"`
	window  *bus.Window            `state:"-"`
	host    []hostcache.Cache      `state:"-"` // by space; nil until an engine brings them
	caching bool                   `state:"-"`
	snooper *CMMU                  `state:"-"` // the data cache that watches these fetches
	stale   staleWatch             `state:"-"`
	watched map[addr.Logical]watch `state:"-"`
}

// Stats counts a CMMU's work. PATC hits are not counted, as the engines find most
// of them without asking.
type Stats struct {
	Searches  uint64
	Evictions uint64
	Flushes   uint64
	Faults    uint64

	// These count only after UseCache.
	CacheHits, CacheMisses, CopyBacks uint64
}

// New puts a CMMU, just reset, on the bus. Its registers are at Base(id).
func New(b *bus.Bus, events *event.Stream, unit event.Unit, id uint8) *CMMU {
	c := &CMMU{
		id:          id,
		areaPointer: [2]Descriptor{CacheInhibit, CacheInhibit},
		unit:        unit,
		bus:         b,
		events:      events,
		watched:     map[addr.Logical]watch{},
	}
	c.cache.reset()
	c.window = b.Map(Base(id), addr.PageSize, registers{c})
	b.OnGuard(func(f addr.Frame) {
		for i := range c.host {
			c.host[i].DropFrame(f)
		}
	})
	return c
}

// Base returns where the CMMU's registers are now.
func (c *CMMU) Base() addr.Physical { return Base(c.id) }

// Stats returns the counts since power-on.
func (c *CMMU) Stats() Stats { return c.stats }

// UseHostCaches gives the CMMU the execution engines' direct paths to keep, one
// for each space.
func (c *CMMU) UseHostCaches(caches *[2]hostcache.Cache) {
	c.host = caches[:]
	for i := range c.host {
		c.host[i].Init()
	}
}

// Restored rebuilds what a snapshot leaves out.
func (c *CMMU) Restored() {
	c.window.Move(c.Base())
	c.patc.reindex(c.watched)
	c.dropHostCaches()
}

func (c *CMMU) dropHostCaches() {
	for i := range c.host {
		c.host[i].DropAll()
	}
}
