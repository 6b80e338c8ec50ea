package debug

import (
	"fmt"
	"iter"
	"maps"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

const tableEntries = addr.PageSize / 4

// table is a segment table, or a page table and the first address that it maps.
type table struct {
	segments bool
	maps     Place
}

// entries yields the valid descriptors of a table in RAM, by index.
func (d *Debugger) entries(at addr.Physical) iter.Seq2[addr.Logical, cmmu.Descriptor] {
	return func(yield func(addr.Logical, cmmu.Descriptor) bool) {
		for i := addr.Physical(0); i < tableEntries && d.m.Bus.InRAM(at, addr.PageSize); i++ {
			if entry := cmmu.Descriptor(d.peek(at + 4*i)); entry&cmmu.Valid != 0 && !yield(addr.Logical(i), entry) {
				return
			}
		}
	}
}

// activeTables finds the tables that are reachable from the area pointers. A
// table shared by both spaces counts as the supervisor's.
func (d *Debugger) activeTables() map[addr.Frame]table {
	tables := map[addr.Frame]table{}
	for _, space := range spaces() {
		for _, u := range units() {
			area := d.areaPointer(u, space)
			if t, seen := tables[area.Address().Frame()]; area&cmmu.Valid == 0 || seen && t.maps.addrSpace() == space {
				continue
			}
			for i, segment := range d.entries(area.Address()) {
				if t, seen := tables[segment.Address().Frame()]; !seen || t.maps.addrSpace() != space {
					tables[segment.Address().Frame()] = table{maps: logical(i*cmmu.SegmentSize, space, 0)}
				}
			}
			tables[area.Address().Frame()] = table{true, logical(0, space, 0)}
		}
	}
	return tables
}

// activePages yields each page that the tables map for the data CMMU, in order, with
// the flags of all three levels.
func (d *Debugger) activePages(space addr.Space) iter.Seq2[addr.Logical, cmmu.Descriptor] {
	const caching, protection = cmmu.WriteThrough | cmmu.Global | cmmu.CacheInhibit, cmmu.SupervisorOnly | cmmu.WriteProtect
	return func(yield func(addr.Logical, cmmu.Descriptor) bool) {
		area := d.areaPointer(event.DataUnit, space)
		if area&cmmu.Valid == 0 {
			return
		}
		for i, segment := range d.entries(area.Address()) {
			for j, page := range d.entries(segment.Address()) {
				if !yield(i*cmmu.SegmentSize+j*addr.PageSize, page|segment&(caching|protection)|area&caching) {
					return
				}
			}
		}
	}
}

// descriptorWrite is a write to a table.
type descriptorWrite struct {
	table    // its maps field is the first address that the descriptor maps
	at       addr.Physical
	by       event.Master
	old, new cmmu.Descriptor
	length   uint32
}

func (w descriptorWrite) covers() uint64 {
	return uint64(max(w.length/4, 1)) * choose[uint64](w.segments, cmmu.SegmentSize, addr.PageSize)
}

func (d *Debugger) describeWrite(w descriptorWrite) string {
	what := choose(w.segments, "segment", "page")
	of := choose(w.maps.PID == 0, w.maps.Space.String()+" space", owner(w.maps.PID))
	if w.length > 4 {
		return fmt.Sprintf("%s wrote %d %s descriptors from %v on, for %v in %s", d.writer(w.by), w.length/4, what, w.at, w.maps.logical(), of)
	}
	return fmt.Sprintf("%s changed the %s descriptor at %v, for %v in %s, from %s to %s",
		d.writer(w.by), what, w.at, w.maps.logical(), of, descriptorText(w.old), descriptorText(w.new))
}

// watchTables reports each write to a descriptor until undo is run. Under the
// Go kernel it watches every table. On a board it watches those reachable from
// an area pointer.
func (d *Debugger) watchTables(undo *cleanup, report func(descriptorWrite)) {
	var active map[addr.Frame]table
	// A Touch event comes after the write, so the old values are taken from
	// copies of the tables.
	copies := map[addr.Frame]*[tableEntries]cmmu.Descriptor{}
	refresh := func(at addr.Physical, n uint32) {
		for a := at &^ 3; a < at+addr.Physical(n) && a.Frame() == at.Frame(); a += 4 {
			copies[a.Frame()][a.Offset()/4] = cmmu.Descriptor(d.peek(a))
		}
	}
	watch := func(f addr.Frame) {
		if copies[f] == nil {
			copies[f] = new([tableEntries]cmmu.Descriptor)
			refresh(f.Address(), addr.PageSize)
			d.guard(undo, f, bus.WatchedWrites)
		}
	}
	rescan := func() {
		active = map[addr.Frame]table{}
		d.eachProcessor(func() { maps.Copy(active, d.activeTables()) })
		for f := range active {
			watch(f)
		}
	}
	rescan()
	for _, p := range d.m.Processors {
		d.guard(undo, p.Code.Base().Frame(), bus.WatchedWrites)
		d.guard(undo, p.Data.Base().Frame(), bus.WatchedWrites)
	}
	if memory := d.m.VM(); memory != nil {
		memory.BeforeDescriptor(func(at addr.Physical, _ cmmu.Descriptor) { watch(at.Frame()) })
		undo.add(func() { memory.BeforeDescriptor(nil) })
	}

	undo.add(d.m.Events.Listen(event.KindTouch, func(e event.Event) {
		t := e.(*event.Touch)
		if !t.Write {
			return
		}
		in, isTable := d.tableIn(t.Address.Frame(), active)
		if before, index := copies[t.Address.Frame()], t.Address.Offset()/4; before != nil {
			w := descriptorWrite{in, t.Address &^ 3, t.By, before[index], cmmu.Descriptor(d.peek(t.Address &^ 3)), t.Length}
			w.maps.Address += index * choose[uint32](in.segments, cmmu.SegmentSize, addr.PageSize)
			refresh(t.Address, t.Length)
			if isTable {
				report(w)
			}
		}
		if offset := t.Address.Offset(); in.segments || !d.m.Bus.InRAM(t.Address, 1) && (offset == cmmu.SAPR || offset == cmmu.UAPR) {
			rescan()
		}
	}))
}

func (d *Debugger) tableIn(f addr.Frame, active map[addr.Frame]table) (t table, ok bool) {
	if d.m.VM() == nil {
		t, ok = active[f]
		return t, ok
	}
	info := d.m.VM().Frame(f)
	t.segments = info.Use == vm.SegmentTable
	if len(info.Mappings) > 0 {
		t.maps = *placeOf(info.Mappings[0].Owner, info.Mappings[0].Page, f)
	} else {
		t.maps = active[f].maps
	}
	return t, t.segments || info.Use == vm.PageTable
}

// watchWords calls written after each write to one of the watched words, until
// undo is run.
func (d *Debugger) watchWords(undo *cleanup, watched []addr.Physical, written func(at addr.Physical, by event.Master)) {
	for _, at := range watched {
		d.guard(undo, at.Frame(), bus.WatchedWrites)
	}
	undo.add(d.m.Events.Listen(event.KindTouch, func(e event.Event) {
		t := e.(*event.Touch)
		for _, at := range watched {
			if t.Write && uint64(t.Address) < uint64(at)+uint64(bus.Word) && uint64(at) < uint64(t.Address)+uint64(t.Length) {
				written(at, t.By)
			}
		}
	}))
}
