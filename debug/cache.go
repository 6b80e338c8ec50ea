package debug

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/mmu/cmmu"
)

// CacheLine is a valid line of the data cache, together with the contents of
// memory at its address.
type CacheLine struct {
	cmmu.Line
	Memory [cmmu.LineSize / 4]uint32
	// Dirty means that the line holds stores that are not yet in memory. Stale
	// means that the line is clean but differs from memory, because something
	// wrote to memory without going through the cache.
	Dirty, Stale bool
}

// Cache returns the data cache's lines for n bytes of physical memory.
func (d *Debugger) Cache(a addr.Physical, n uint64) (lines []CacheLine) {
	for _, l := range d.processor().Data.Lines(a, n) {
		line := CacheLine{Line: l, Dirty: l.State == cmmu.ExclusiveModified}
		for i := range line.Memory {
			line.Memory[i], _ = d.m.Bus.PeekMemory(l.Address+addr.Physical(4*i), bus.Word)
		}
		line.Stale = !line.Dirty && line.Memory != l.Data
		lines = append(lines, line)
	}
	return lines
}
