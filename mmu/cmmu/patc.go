package cmmu

import (
	"aviion/addr"
	"aviion/event"
	"aviion/internal/hostcache"
)

// PATCSize is the number of entries in the page address translation cache.
const PATCSize = 56

// Entry is one slot of the PATC.
type Entry struct {
	Page  addr.Logical `state:"Page"`
	Space addr.Space   `state:"Space"`
	// Descriptor has the frame, and the flags gathered from every level of the
	// search. Valid is clear in an empty slot.
	Descriptor Descriptor `state:"Descriptor"`
}

func (e *Entry) maps(page addr.Logical, space addr.Space) bool {
	return e.Page == page && e.Space == space && e.Descriptor&Valid != 0
}

// patc is fully associative, and replaces first in, first out.
type patc struct {
	entries [PATCSize]Entry `state:"entries"`
	oldest  int             `state:"oldest"`

	// inUse counts the valid entries by their page number's low bits, so that
	// most misses need no scan. A watched page adds watchMark.
	inUse [hostcache.Lines]uint8 `state:"-"`
	// hints are where Go last loaded each page, so that most hits need no scan.
	hints [256]uint8 `state:"-"`
}

// watchMark is more than any count.
const watchMark = 0x80

func (t *patc) count(page addr.Logical) *uint8 { return &t.inUse[hostcache.Index(uint32(page))] }

func (t *patc) hint(page addr.Logical) *uint8 { return &t.hints[uint8(page>>addr.PageShift)] }

func (t *patc) reindex(watched map[addr.Logical]watch) {
	clear(t.inUse[:])
	for page := range watched {
		*t.count(page) = watchMark
	}
	for _, e := range t.entries {
		if e.Descriptor&Valid != 0 {
			*t.count(e.Page)++
		}
	}
}

func (t *patc) find(page addr.Logical, space addr.Space) (slot int, ok bool) {
	if *t.count(page) == 0 {
		return 0, false
	}
	if hint := *t.hint(page); t.entries[hint].maps(page, space) {
		return int(hint), true
	}
	for slot := range t.entries {
		if t.entries[slot].maps(page, space) {
			return slot, true
		}
	}
	return 0, false
}

// PATC returns the entries, and the slot that the next miss will take.
func (c *CMMU) PATC() (entries [PATCSize]Entry, next int) { return c.patc.entries, c.patc.oldest }

// nextSlot returns the slot for a new entry, whether or not it is free.
func (t *patc) nextSlot() int {
	slot := t.oldest
	t.oldest++
	if t.oldest == PATCSize {
		t.oldest = 0
	}
	return slot
}

// load puts an entry in a slot, and reports whether that evicted another.
func (c *CMMU) load(slot int, e Entry) (evicted bool) {
	evicted = c.drop(slot)
	if evicted {
		c.stats.Evictions++
	}
	c.patc.entries[slot], *c.patc.hint(e.Page) = e, uint8(slot)
	*c.patc.count(e.Page)++
	return evicted
}

// fill enters the result of a search, over the page's old entry if it has one.
func (c *CMMU) fill(e Entry) {
	slot, again := c.patc.find(e.Page, e.Space)
	if again {
		c.drop(slot)
	} else {
		slot = c.patc.nextSlot()
	}
	old := c.patc.entries[slot]
	evicted := c.load(slot, e)

	if c.events.Wants(event.KindFill) {
		fill := &event.Fill{Unit: c.unit, Slot: slot, Page: e.Page, Space: e.Space, Entry: uint32(e.Descriptor)}
		if evicted {
			fill.Evicted, fill.EvictedPage, fill.EvictedSpace = true, old.Page, old.Space
		}
		c.events.Emit(fill)
	}
}

// drop empties a slot, and reports whether it was in use.
func (c *CMMU) drop(slot int) bool {
	e := &c.patc.entries[slot]
	if e.Descriptor&Valid == 0 {
		return false
	}
	*c.patc.count(e.Page)--
	if c.host != nil {
		c.host[e.Space].DropPage(e.Page)
	}
	*e = Entry{}
	return true
}

// flush drops the entries of one space that lie in the scope around a. The
// PATC has nothing as small as a line, so that scope drops the page.
func (c *CMMU) flush(space addr.Space, scope event.Scope, a addr.Logical) {
	mask := addr.Logical(scopeMask(max(scope, event.ScopePage)))
	dropped := 0
	if scope > event.ScopePage || *c.patc.count(a) > 0 {
		for slot := range c.patc.entries {
			if e := &c.patc.entries[slot]; e.Descriptor&Valid != 0 && e.Space == space && (e.Page^a)&mask == 0 && c.drop(slot) {
				dropped++
			}
		}
	}
	c.stats.Flushes++
	if c.events.Wants(event.KindFlush) {
		c.events.Emit(&event.Flush{Unit: c.unit, Scope: scope, Address: a & mask, Space: space, Dropped: dropped, Processor: c.processor})
	}
}

// scopeMask returns the address bits that all addresses in one scope share.
func scopeMask(scope event.Scope) uint32 {
	return ^[...]uint32{LineSize - 1, addr.PageSize - 1, SegmentSize - 1, 1<<32 - 1}[scope]
}
