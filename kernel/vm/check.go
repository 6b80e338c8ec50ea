package vm

import (
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/bus"
	"aviion/mmu/cmmu"
)

// Check verifies the invariants. It recounts frames, references, wires, locks and swap
// slots. It compares the tables in RAM with the slots, and the PATCs with the tables. It
// changes nothing, and returns the errors that it finds.
func (s *System) Check() error {
	c := &checker{System: s, pages: map[*page]*uses{}, regions: map[*Object]int{}, texts: map[*Object]int{}, owned: fixedFrames}
	for _, space := range s.spaces {
		c.checkRegions(space)
		c.checkSlots(space)
		c.checkOrphanedWires(space.allOrphanedWires())
	}
	c.checkOrphanedWires(s.abandoned)
	c.checkObjects()
	c.checkPages()
	c.checkFrames()
	c.checkHeap()
	c.checkPATCs()
	return errors.Join(c.errors...)
}

type checker struct {
	*System
	pages   map[*page]*uses
	order   []*page
	regions map[*Object]int
	texts   map[*Object]int
	owned   int // frames that have an owner
	errors  []error
}

// uses holds a page's counts as recomputed from the slots.
type uses struct{ refs, mappings, locks, wires int }

func (c *checker) fail(format string, args ...any) {
	const maxErrors = 10
	if len(c.errors) < maxErrors {
		c.errors = append(c.errors, fmt.Errorf(format, args...))
	}
}

func (c *checker) usesOf(p *page) *uses {
	if c.pages[p] == nil {
		c.pages[p], c.order = &uses{}, append(c.order, p)
	}
	return c.pages[p]
}

func (c *checker) checkRegions(space *Space) {
	var end addr.Logical
	for _, r := range space.regions {
		if !r.valid() || r.Start < end || r.Shared && r.Object == nil {
			c.fail("owner %d has the bad region %+v", space.owner, r)
		}
		end = r.End
		c.regions[r.Object]++
		if r.Kind == Text {
			c.texts[r.Object]++
		}
	}
}

func (c *checker) checkSlots(space *Space) {
	segments, entries := map[addr.Physical]cmmu.Descriptor{}, map[addr.Frame]frame{}
	for n, slot := range space.slots.in(allPages()) {
		r, p := space.region(n), slot.page
		table, hasTable := space.tables[n/segmentPages]
		if r == nil || (p == nil) == (slot.physical == 0) || slot.installed && (!hasTable || p != nil && !p.resident()) ||
			p != nil && !slot.installed && (p.object != nil || slot.locks+slot.wires > 0) ||
			p != nil && p.object != nil && p != r.Object.pages.get(r.index(n)) {
			c.fail("owner %d has the bad slot %+v at %v", space.owner, *slot, n.address())
			continue
		}
		record := entries[table]
		if p != nil {
			u := c.usesOf(p)
			u.locks, u.wires = u.locks+int(slot.locks), u.wires+int(slot.wires)
			if p.object == nil {
				u.refs++
			}
			if slot.installed && slices.Contains(p.mappings, mapping{space, n, space.descriptorAt(n)}) {
				u.mappings++
				record.pages++
			}
		}
		if slot.installed {
			record.entries++
			entries[table] = record
			segments[cmmu.SegmentSlot(space.SegmentTable(), n.address())] = validDescriptor(table)
			// A page that is no longer shared stays write-protected until the next store.
			want := space.descriptor(slot, r)
			if got := c.peek(space.descriptorAt(n)) &^ usedAndModified; got != want && got != want|cmmu.WriteProtect {
				c.fail("owner %d has the descriptor %#x for %v, not %#x", space.owner, got, n.address(), want)
			}
		}
	}
	c.checkTables(space, segments, entries)
}

func (c *checker) checkOrphanedWires(orphans []orphanedWire) {
	for _, w := range orphans {
		if w.wires == 0 {
			c.fail("owner %d has an orphaned wire with a count of 0 at %v", w.place.Owner, w.place.Page)
		} else if w.page != nil {
			c.usesOf(w.page).wires += int(w.wires)
		}
	}
}

func (c *checker) checkTables(space *Space, segments map[addr.Physical]cmmu.Descriptor, entries map[addr.Frame]frame) {
	for at, want := range segments {
		if got := c.peek(at); got != want {
			c.fail("owner %d has the segment descriptor %#x at %v, not %#x", space.owner, got, at, want)
		}
	}
	if valid := c.validIn(space.segmentTable); valid != len(space.tables) {
		c.fail("owner %d has %d valid segments and %d page tables", space.owner, valid, len(space.tables))
	}
	for segment, table := range space.tables {
		want := entries[table]
		want.use, want.space, want.segment = PageTable, space, segment
		if want.entries == 0 || c.frames[table] != want || c.validIn(table) != want.entries {
			c.fail("owner %d's page table in frame %d should have %d valid descriptors", space.owner, table, want.entries)
		}
	}
	c.owned += len(space.tables)
	if len(space.tables) > 0 && space != c.kernel {
		c.owned++
	}
}

func (c *checker) peek(at addr.Physical) cmmu.Descriptor {
	d, _ := c.bus.Peek(at, bus.Word)
	return cmmu.Descriptor(d)
}

func (c *checker) validIn(table addr.Frame) (valid int) {
	descriptors := c.bus.RAM()[table.Address():][:addr.PageSize]
	for last := 3; last < len(descriptors); last += 4 {
		valid += int(descriptors[last] & byte(cmmu.Valid))
	}
	return valid
}

func (c *checker) checkObjects() {
	for _, o := range c.objects {
		if o.references < max(c.regions[o], 1) || o.texts != c.texts[o] || o.file != nil && c.files[o.id] != o {
			c.fail("object %q has %d references and %d regions", o.name, o.references, c.regions[o])
		}
		for index, p := range o.pages.in(allPages()) {
			c.usesOf(*p)
			if (*p).object != o || (*p).index != index || o.file != nil && !(*p).resident() {
				c.fail("object %q has a bad page at %d", o.name, index)
			}
			if index < o.locked {
				c.usesOf(*p).locks++
			}
		}
	}
}

func (c *checker) checkPages() {
	var counted counts
	for _, p := range c.order {
		if got := (uses{p.refs, len(p.mappings), p.locks, len(p.wiredBy)}); got != *c.pages[p] {
			c.fail("the page in frame %d counts %+v, and its slots %+v", p.frame, got, *c.pages[p])
		}
		if p.busy || p.pinned() && (!p.resident() || p.refs > 1) || p.resident() && c.frames[p.frame].page != p {
			c.fail("the page in frame %d is in a bad state", p.frame)
		}
		counted.countPins(p, 1)
		if p.resident() {
			c.owned++
			if !p.inFile() {
				counted.anonymous++
			}
		} else if p.swapCopy != nil {
			counted.swapped++
		}
	}
	if counted != c.counts || counted.swapped > c.limits.swap {
		c.fail("the counts are %+v, and should be %+v within %+v", c.counts, counted, c.limits)
	}
}

func (c *checker) checkFrames() {
	used := 0
	for _, f := range c.frames {
		if f.use != Free {
			used++
		}
	}
	free := slices.Compact(slices.Sorted(slices.Values(c.free)))
	if used != c.owned || used+len(free) != len(c.frames) || len(free) != len(c.free) ||
		slices.ContainsFunc(free, func(f addr.Frame) bool { return c.frames[f].use != Free }) {
		c.fail("of %d frames %d are in use, %d have an owner and %d are free", len(c.frames), used, c.owned, len(c.free))
	}
}

func (c *checker) checkHeap() {
	h := &c.heap
	pages, unaccounted := 0, int64(HeapEnd-HeapStart)
	for _, b := range h.allBlocks() {
		pages += b.region.pageRange().len()
		end := b.region.Start
		for _, a := range b.allocations {
			if a.Address < end || a.Address+addr.Logical(a.Bytes) > b.region.End {
				c.fail("%s overlap another allocation", c.describe(a))
			}
			end = a.Address + addr.Logical(a.Bytes)
			if b.shared {
				unaccounted -= int64(roundToGranule(a.Bytes))
			} else {
				unaccounted -= int64(b.region.Size())
			}
		}
		for n := b.region.pageRange().first; n < b.region.pageRange().end; n++ {
			if h.blocks.get(n) != b || c.kernel.slots.get(n).wires < c.kernel.initialWires(n) {
				c.fail("the heap's page at %v is in the wrong block or has lost its wire", n.address())
			}
		}
	}
	for _, free := range [...]*freeList{&h.unused, &h.wired, &h.unwired} {
		for _, r := range slices.Concat(free.bins[:]...) {
			unaccounted -= int64(r.size)
		}
	}
	if pages != h.pages || unaccounted != 0 {
		c.fail("the heap counts %d of its %d pages, and has lost %d bytes", h.pages, pages, unaccounted)
	}
}

func (c *checker) checkPATCs() {
	for _, unit := range c.cmmus {
		for cmmuSpace, space := range [...]*Space{addr.User: c.active, addr.Supervisor: c.kernel} {
			want := validDescriptor(emptyTable)
			if space != nil {
				want = validDescriptor(space.segmentTable)
			}
			if got := c.peek(unit.Base() + cmmu.AreaPointer(addr.Space(cmmuSpace))); got != want {
				c.fail("the %v area pointer is %#x, not %#x", addr.Space(cmmuSpace), got, want)
			}
		}
		entries, _ := unit.PATC()
		for _, e := range entries {
			if e.Descriptor&cmmu.Valid == 0 {
				continue
			}
			// An entry may lack M, since the first store through it searches again.
			walk := unit.LookupTables(cmmu.Request{Address: e.Page, Space: e.Space})
			if d := cmmu.Descriptor(walk.Physical) | walk.Flags; e.Descriptor != d && e.Descriptor|cmmu.Modified != d {
				c.fail("a PATC has %#x for %v %v, and the tables %#x", e.Descriptor, e.Space, e.Page, d)
			}
		}
	}
}
