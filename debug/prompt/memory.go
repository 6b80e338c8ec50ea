package prompt

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
)

func (c *call) maps() error {
	of, err := c.qualifiers()
	if err == nil && c.rest != "" {
		of.PID, err = c.process()
	}
	if err != nil {
		return err
	}
	spaces := []debug.Place{of}
	if of == (debug.Place{}) {
		spaces = []debug.Place{{Space: debug.User}, {Space: debug.Supervisor}}
	}
	var shown []debug.Map
	for _, p := range spaces {
		m, err := c.d.Map(p)
		if err != nil && len(spaces) == 1 {
			return err
		} else if err == nil && (len(m.Regions) > 0 || len(spaces) == 1 || c.d.Machine().Kernel() == nil) {
			c.showMap(m)
			shown = append(shown, m)
		}
	}
	c.value = shown
	return nil
}

func (c *call) showMap(m debug.Map) {
	hosted := c.d.Machine().Kernel() != nil
	rows := []string{choose(hosted,
		row("  First", "Last", "Pages", "Access", "Resident", "Modified", "Held", "Swapped", "What"),
		row("  First", "Last", "Pages", "Physical", "Flags", ""))}
	for _, r := range m.Regions {
		span := row("  "+r.Start.String(), r.Start+addr.Logical(r.Pages)*addr.PageSize-1, r.Pages)
		if !hosted {
			rows = append(rows, row(span, choose(r.Physical, hex(r.Offset), "scattered"), r.Protection, r.Name))
			continue
		}
		what := choose(r.Physical, "physical "+hex(r.Offset)+", "+r.Caching, r.Name+choose(r.Offset == 0, "", fmt.Sprintf(" at %#x", r.Offset)))
		rows = append(rows, row(span, r.Protection+choose(r.Shared, "s", "p"), blankIfZero(r.Resident), blankIfZero(r.Modified), blankIfZero(r.Held), blankIfZero(r.Swapped), what))
	}
	c.linef("%s%s", words.Capital(spaceName(debug.Place{Space: m.Space, PID: m.PID})), choose(m.Untranslated, ": translation is off", choose(len(rows) == 1, ": nothing is mapped", "")))
	if len(rows) > 1 {
		c.table(rows)
	}
}

func (c *call) frame() error {
	if c.inC() && !strings.EqualFold(c.name, "frames") {
		return c.stackFrame()
	} else if c.rest == "" {
		return c.countFrames()
	}
	n, err := c.number(0, 0, 1<<32-1)
	if err != nil {
		return err
	} else if n >= 1<<20 {
		return fmt.Errorf("there is no frame %#x: a frame's number is its physical address >> 12", n)
	}
	f := c.d.Frame(addr.Frame(n))
	c.value = f
	c.linef("%s, at physical %v: %v", words.Capital(words.Frame(f.Number)), f.Number.Address(), f.Use)
	if f.Name != "" {
		c.linef("  holds %s at %#x", f.Name, f.Offset)
	}
	isTable := f.Use == debug.SegmentTable || f.Use == debug.PageTable
	for _, m := range f.Mappings {
		c.linef("  %s %s in %s", choose(isTable, "maps from", "mapped at"), choose(isTable, hex(m.Address), c.d.Label(m)), spaceName(m))
	}
	if !isTable && f.Use != debug.Free && f.Use != debug.NotRAM && f.Use != debug.Unmapped {
		c.linef("  U is %s and M is %s%s", choose(f.Used, "set", "clear"), choose(f.Modified, "set", "clear"), choose(f.InPATC, "; a PATC has it", ""))
		if c.d.Machine().Kernel() != nil {
			c.linef("  %s and %s", words.Count(f.Wires, "wire"), words.Count(f.Locks, "lock"))
		}
	}
	for _, caller := range slices.Compact(slices.Clone(f.WiredBy)) {
		c.linef("  wired by %s", caller)
	}
	return c.done()
}

func (c *call) countFrames() error {
	counts, frames := map[string]int{}, c.d.Frames()
	for _, f := range frames {
		counts[f.Use.String()]++
		counts["modified"] += choose(f.Modified, 1, 0)
		counts["wired"] += choose(f.Wires > 0, 1, 0)
		counts["locked"] += choose(f.Locks > 0, 1, 0)
	}
	var uses []string
	for use := range debug.Mapped + 1 {
		if n := counts[use.String()]; n > 0 {
			uses = append(uses, fmt.Sprint(n, " ", use))
		}
	}
	c.value = counts
	held := choose(c.d.Machine().Kernel() == nil, "", fmt.Sprintf(", %d wired and %d locked", counts["wired"], counts["locked"]))
	c.paragraph(fmt.Sprintf("%d frames: %s. Of them %d are modified%s.", len(frames), strings.Join(uses, ", "), counts["modified"], held))
	return nil
}

func (c *call) heap() error {
	all, err := c.d.Heap()
	if err != nil {
		return err
	}
	rows := []string{row("Address", "Bytes", "Kind", "Got by", "At")}
	for _, a := range all {
		rows = append(rows, row(a.Address, a.Bytes, choose(a.Wired, "wired", "unwired"), a.Routine, a.Caller))
	}
	c.value = all
	if len(all) == 0 {
		rows = []string{"The kernel's heap is empty."}
	}
	c.table(rows)
	return c.done()
}

func (c *call) cache() error {
	unit := c.d.Machine().Processors[c.d.SelectedProcessor()].Data
	if !unit.Caching() {
		return errors.New("the data cache is not emulated: start with --cache")
	}
	from, n := addr.Physical(0), uint64(1<<32)
	listed := c.rest != ""
	if listed && c.lastWord("all") == "" {
		p, err := c.subject()
		if err == nil {
			from, err = c.d.Translate(p)
		}
		from, n = from.Page(), addr.PageSize
		if err != nil {
			return err
		}
	}
	lines, rows := c.d.Cache(from, n), []string{row("Physical", "Set", "Way", "State", "Data")}
	modified, stale := 0, 0
	for _, l := range lines {
		modified, stale = modified+choose(l.Dirty, 1, 0), stale+choose(l.Stale, 1, 0)
		rows = append(rows, row(l.Address, l.Set, l.Way, l.State, fmt.Sprintf("%08x", l.Data)))
		if l.Memory != l.Data {
			rows = append(rows, row("", "", "", choose(l.Stale, "stale: memory has", "memory has"), fmt.Sprintf("%08x", l.Memory)))
		}
	}
	stats := unit.Stats()
	c.value = lines
	if !listed {
		c.value = stats
		c.paragraph(fmt.Sprintf("Snooping is %s. There have been %d hits, %d misses and %d copy-backs.", choose(unit.Snoops(), "on", "off"), stats.CacheHits, stats.CacheMisses, stats.CopyBacks))
	} else if len(lines) > 0 {
		c.table(rows)
	}
	c.paragraph(fmt.Sprintf("The data cache holds %s%s: %d modified, %d stale.", words.Count(len(lines), "line"), choose(n == addr.PageSize, " of "+words.Frame(from.Frame()), ""), modified, stale))
	return c.done()
}
