package debug

import (
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/input"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// Map is the layout of one address space.
type Map struct {
	Space Space
	PID   int
	// Untranslated says that a board has translation off.
	Untranslated bool
	Regions      []Region
}

// Region is a range of addresses with the same mapping attributes.
type Region struct {
	Start addr.Logical
	Pages int
	// Protection is a string such as "rw-" under the Go kernel, and the
	// descriptors' flags on a board.
	Protection string
	Shared     bool
	Name       string
	// Offset is the place in the named file, or the physical address if Physical is set.
	Offset   uint32
	Physical bool
	// Caching is "cache-inhibited" or "write-through", for the Go kernel's physical mappings.
	Caching string
	// These count pages, under the Go kernel. Held is wired or locked.
	Resident, Modified, Held, Swapped int
}

// Map returns the layout of the address space that contains p. Under the Go
// kernel it lists the kernel's regions. On a board it lists what the data
// CMMU's BATC and tables map.
func (d *Debugger) Map(p Place) (Map, error) {
	p = d.Resolve(p)
	m := Map{Space: p.Space, PID: p.PID}
	if p.Space == Physical {
		return m, fmt.Errorf("physical memory has no map: try frame")
	} else if d.m.VM() == nil && p.PID == 0 {
		m.Regions, m.Untranslated = d.boardRegions(p.addrSpace()), d.areaPointer(event.DataUnit, p.addrSpace())&cmmu.Valid == 0
		return m, nil
	}
	space, err := d.spaceOf(p)
	if err != nil {
		return m, err
	}
	for _, r := range space.Regions() {
		region := regionOf(r)
		for a := r.Start; a < r.End; a += addr.PageSize {
			state, _ := space.PageState(a)
			region.Resident += choose(state&vm.Resident != 0, 1, 0)
			region.Modified += choose(state&vm.Modified != 0, 1, 0)
			region.Held += choose(state.Holds() > 0, 1, 0)
			region.Swapped += choose(space.Swapped(a), 1, 0)
		}
		m.Regions = append(m.Regions, region)
	}
	for _, r := range space.PhysicalMappings() {
		region := regionOf(r.Region)
		region.Physical, region.Caching = true, choose(r.Caching == cmmu.WriteThrough, "write-through", "cache-inhibited")
		m.Regions = append(m.Regions, region)
	}
	slices.SortStableFunc(m.Regions, func(a, b Region) int { return int(a.Start/addr.PageSize) - int(b.Start/addr.PageSize) })
	return m, nil
}

func regionOf(r vm.Region) Region {
	name := choose(r.Kind == vm.Mapped, "anonymous", r.Kind.String())
	if r.Name() != r.Kind.String() {
		name = choose(r.Kind == vm.Mapped, "", name+" of ") + input.Printable(r.Name())
	}
	return Region{Start: r.Start, Pages: int(r.Size() / addr.PageSize), Protection: r.Protection.String(), Shared: r.Shared, Name: name, Offset: r.Offset}
}

func (d *Debugger) boardRegions(space addr.Space) (regions []Region) {
	for slot, b := range d.processor().Data.BATC() {
		if value := b.Descriptor(); value&cmmu.Valid != 0 && b.Space() == space {
			regions = append(regions, Region{
				Start: b.Logical(), Pages: cmmu.BlockSize / addr.PageSize, Protection: value.Flags(),
				Name: fmt.Sprint("BATC slot ", slot), Offset: uint32(value.Address()), Physical: true,
			})
		}
	}
	// A long list is easier to read without each page's frame.
	const long = 40
	runs := d.pageRuns(space, false)
	if len(runs) > long {
		runs = d.pageRuns(space, true)
	}
	return append(regions, runs...)
}

func (d *Debugger) pageRuns(space addr.Space, scattered bool) (runs []Region) {
	for a, page := range d.activePages(space) {
		flags := (page &^ (cmmu.Used | cmmu.Modified)).Flags()
		if n := len(runs); n > 0 {
			last := &runs[n-1]
			size := uint32(last.Pages) * addr.PageSize
			if follows := uint32(page.Address())-last.Offset == size; last.Protection == flags && uint32(a-last.Start) == size && (follows || scattered) {
				last.Pages, last.Physical = last.Pages+1, last.Physical && follows
				continue
			}
		}
		runs = append(runs, Region{Start: a, Pages: 1, Protection: flags, Offset: uint32(page.Address()), Physical: true})
	}
	return runs
}
