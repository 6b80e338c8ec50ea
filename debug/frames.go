package debug

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/internal/input"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// Use is what a frame holds.
type Use uint8

// The uses of a frame. On a bare board the debugger knows only the current
// translation tables, so a frame there is a table, Mapped or Unmapped.
const (
	Free Use = iota
	SegmentTable
	PageTable
	Anonymous
	File
	NotRAM
	KernelHeap
	Unmapped
	Mapped
)

func (u Use) String() string {
	return [...]string{"free", "segment table", "page table", "anonymous", "file", "not RAM", "kernel heap", "unmapped", "mapped"}[u]
}

// FrameState is a summary of a frame.
type FrameState struct {
	Use          Use
	Wires, Locks int
	// Used and Modified gather U and M from every descriptor.
	Used, Modified bool
	InPATC         bool
}

// Frame is all that is known of a frame.
type Frame struct {
	Number addr.Frame
	FrameState
	// Mappings are the pages that map the frame. If the frame is a table, it
	// holds the first page that the table maps.
	Mappings []Place
	// WiredBy names the caller of each wire.
	WiredBy []string
	// Name and Offset say which part of a file or shared object the frame holds.
	Name   string
	Offset uint32
}

// Frames returns the state of each frame of RAM.
func (d *Debugger) Frames() []FrameState {
	all := make([]FrameState, len(d.m.Bus.RAM())/addr.PageSize)
	at := func(f addr.Frame) *FrameState {
		if int(f) < len(all) {
			return &all[f]
		}
		return &FrameState{}
	}
	for f := range all {
		all[f].Use = Unmapped
		if d.m.VM() != nil {
			all[f] = stateOf(d.m.VM().Frame(addr.Frame(f)))
		}
	}
	if d.m.VM() == nil {
		for _, space := range spaces() {
			for _, page := range d.activePages(space) {
				at(page.Address().Frame()).mappedBy(page)
			}
		}
		for f, t := range d.activeTables() {
			at(f).Use = t.use()
		}
	}
	for _, f := range d.framesInPATC() {
		at(f).InPATC = true
	}
	return all
}

func (t table) use() Use { return choose(t.segments, SegmentTable, PageTable) }

func stateOf(info vm.FrameInfo) FrameState {
	s := FrameState{Use: Use(info.Use), Wires: info.Wires, Locks: info.Locks, Used: info.Referenced, Modified: info.Modified}
	if s.Use == Anonymous && len(info.Mappings) > 0 && info.Mappings[0].Owner == event.KernelOwner {
		s.Use = KernelHeap
	}
	return s
}

func (s *FrameState) mappedBy(page cmmu.Descriptor) {
	s.Use = choose(s.Use == Unmapped, Mapped, s.Use)
	s.Used, s.Modified = s.Used || page&cmmu.Used != 0, s.Modified || page&cmmu.Modified != 0
}

func (d *Debugger) framesInPATC() (frames []addr.Frame) {
	for _, u := range units() {
		entries, _ := d.unit(u).PATC()
		for _, e := range entries {
			if e.Descriptor&cmmu.Valid != 0 {
				frames = append(frames, e.Descriptor.Address().Frame())
			}
		}
	}
	return frames
}

// Frame describes any frame, in RAM or not.
func (d *Debugger) Frame(n addr.Frame) Frame {
	f := Frame{Number: n}
	if d.m.VM() != nil {
		d.describeHosted(&f)
	} else if t, isTable := d.activeTables()[n]; isTable {
		f.Use, f.Mappings = t.use(), []Place{t.maps}
	} else {
		f.Use = choose(d.m.Bus.InRAM(n.Address(), 1), Unmapped, NotRAM)
		for _, space := range spaces() {
			for a, page := range d.activePages(space) {
				if page.Address().Frame() == n {
					f.mappedBy(page)
					f.Mappings = append(f.Mappings, logical(a, space, 0))
				}
			}
		}
	}
	f.InPATC = slices.Contains(d.framesInPATC(), n)
	return f
}

func (d *Debugger) describeHosted(f *Frame) {
	info := d.m.VM().Frame(f.Number)
	f.FrameState, f.Name, f.Offset = stateOf(info), input.Printable(info.Name), info.Offset
	for _, m := range info.Mappings {
		f.Mappings = append(f.Mappings, *placeOf(m.Owner, m.Page, f.Number))
	}
	for _, caller := range info.WiredBy {
		f.WiredBy = append(f.WiredBy, choose(caller == 0, "the kernel", d.caller(caller)))
	}
	all := []*vm.Space{d.m.VM().Kernel()}
	for _, p := range d.m.Kernel().Processes() {
		if p.Space != nil {
			all = append(all, p.Space)
		}
	}
	for _, space := range all {
		for _, r := range space.PhysicalMappings() {
			if within := uint32(f.Number.Address()) - r.Offset; within < r.Size() {
				f.Mappings = append(f.Mappings, *placeOf(space.Owner(), r.Start+addr.Logical(within), f.Number))
			}
		}
	}
}

// frameSummary describes a frame in a few words. It must be fast, so on a board
// it does not scan the tables.
func (d *Debugger) frameSummary(n addr.Frame) string {
	if !d.m.Bus.InRAM(n.Address(), 1) {
		return "not RAM"
	} else if d.m.VM() == nil {
		return "RAM"
	}
	info := d.m.VM().Frame(n)
	parts := []string{stateOf(info).Use.String()}
	if info.Name != "" {
		parts[0] = fmt.Sprintf("%s at %#x", input.Printable(info.Name), info.Offset)
	}
	if len(info.Mappings) > 1 {
		parts = append(parts, words.Count(len(info.Mappings), "mapping"))
	}
	if info.Wires > 0 {
		parts = append(parts, words.Count(info.Wires, "wire"))
	}
	if info.Locks > 0 {
		parts = append(parts, words.Count(info.Locks, "lock"))
	}
	return strings.Join(parts, ", ")
}

// Allocation is a piece of the Go kernel's heap.
type Allocation struct {
	Address addr.Logical
	Bytes   uint32
	Wired   bool
	// Routine is the routine that allocated it, and Caller is where that routine
	// was called.
	Routine, Caller string
}

// Heap lists the Go kernel's live allocations, by address.
func (d *Debugger) Heap() (all []Allocation, _ error) {
	if d.m.VM() == nil {
		return nil, errBoard("allocations")
	}
	for _, a := range d.m.VM().Allocations() {
		all = append(all, Allocation{a.Address, a.Bytes, a.Wired, a.Routine, choose(a.GotAt == 0, "the kernel", d.caller(a.GotAt))})
	}
	return all, nil
}
