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
	id          uint8           `state:"id"`
	scr         uint32          `state:"scr"`
	ssr         uint32          `state:"ssr"`
	sar         uint32          `state:"sar"`
	sctr        uint32          `state:"sctr"`
	pfsr        event.FaultCode `state:"pfsr"`
	pfar        addr.Physical   `state:"pfar"`
	areaPointer [2]Descriptor   `state:"areaPointer"` // by space
	batc        batc            `state:"batc"`
	patc        patc            `state:"patc"`
	cache       cache           `state:"cache"`
	stats       Stats           `state:"stats"`

	unit          event.Unit             `state:"-"`
	processor     int                    `state:"-"`
	bus           *bus.Bus               `state:"-"`
	events        *event.Stream          `state:"-"`
	window        *bus.Window            `state:"-"`
	host          []hostcache.Cache      `state:"-"` // by space; nil until UseHostCaches
	caching       bool                   `state:"-"`
	hasLines      bool                   `state:"-"` // false if every line of the cache is invalid
	lastExclusive addr.Physical          `state:"-"` // a hint for holdsExclusive
	offered       *hostcache.Search      `state:"-"`
	snooped       bool                   `state:"-"` // data caches watch these fetches
	stale         staleWatch             `state:"-"`
	watched       map[addr.Logical]watch `state:"-"`
}

// Stats counts a CMMU's work. PATC hits are not counted, as the engines serve
// most of them from the host cache.
type Stats struct {
	Searches  uint64 `state:"Searches"`
	Evictions uint64 `state:"Evictions"`
	Flushes   uint64 `state:"Flushes"`
	Faults    uint64 `state:"Faults"`

	// These count only after UseCache.
	CacheHits   uint64 `state:"CacheHits"`
	CacheMisses uint64 `state:"CacheMisses"`
	CopyBacks   uint64 `state:"CopyBacks"`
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
		c.withdrawOffer()
		for i := range c.host {
			c.host[i].DropFrame(f)
		}
	})
	return c
}

// SetProcessor sets the number of the processor that the CMMU serves, for its
// events. The default is 0.
func (c *CMMU) SetProcessor(n int) { c.processor = n }

// Base returns where the CMMU's registers are now.
func (c *CMMU) Base() addr.Physical { return Base(c.id) }

// Stats returns the counts since power-on.
func (c *CMMU) Stats() Stats { return c.stats }

// UseHostCaches gives the CMMU the execution engines' host caches to maintain,
// one for each space.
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
	c.linesChanged()
	c.dropHostCaches()
}

func (c *CMMU) dropHostCaches() {
	c.withdrawOffer()
	for i := range c.host {
		c.host[i].DropAll()
	}
}
