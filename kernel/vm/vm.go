// Package vm is the kernel's memory: frames, address spaces, page tables, the
// pager, wires and locks, and the kernel heap. It needs a bus and two CMMUs, but
// no processor.
//
// What a process asked for is a list of regions. What backs an address now is a
// slot, which leads to a page: 4 KiB of content that is in a frame, in swap or
// in a file. The page tables in emulated RAM are made from the slots on demand
// and freed when empty; the only truth that they alone hold is U and M.
//
// The fifteen routines of DG/UX's memory_allocation(3K) are the methods of
// Caller. docs/kernel-memory.md describes the whole.
package vm

import (
	"cmp"
	"time"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// MinMemory is the least RAM that a System can work in.
const MinMemory = 128 << 10

// DefaultWriteBackAge is the write-back age of a Config that gives none.
const DefaultWriteBackAge = 30 * time.Second

// Config holds a System's settings. Sizes are in bytes.
type Config struct {
	Swap uint64 `state:"Swap"`
	// LockLimit bounds the frames that processes may lock.
	LockLimit uint64 `state:"LockLimit"`
	// WiredLimit bounds the frames that are wired, locked or both. A reserve is
	// kept for paging whatever it says.
	WiredLimit uint64 `state:"WiredLimit"`
	// WriteBackAge is how long a file's page may stay modified, in emulated time,
	// before the kernel writes it back. Zero means DefaultWriteBackAge.
	WriteBackAge time.Duration `state:"WriteBackAge"`
}

// DefaultConfig returns the limits for a machine with the given RAM.
func DefaultConfig(memory uint32) Config {
	return Config{Swap: 256 << 20, LockLimit: uint64(memory) / 2, WiredLimit: uint64(memory) / 4 * 3}
}

// System is the memory of one machine. It is a root of saved state.
type System struct {
	frames []frame      `state:"frames"` // by number; those past the end have never been used
	free   []addr.Frame `state:"free"`
	hand   int          `state:"hand"` // the frame that the pager last looked at

	limits limits                        `state:"limits"`
	counts counts                        `state:"counts"`
	moves  [event.WriteFailed + 1]uint64 `state:"moves"` // by action

	kernel *Space   `state:"kernel"`
	active *Space   `state:"active"` // whose tables the user area pointers lead to, if any
	spaces []*Space `state:"spaces"`
	heap   heap     `state:"heap"`
	// abandoned are the strays of spaces that are gone.
	abandoned []stray `state:"abandoned"`

	objects  []*Object          `state:"objects"`
	files    map[FileID]*Object `state:"files"`
	failures []Failure          `state:"failures"`
	mappings uint64             `state:"mappings"` // how many have been made: the last Region.mapping
	call     string             `state:"call"`

	writeBackAge time.Duration `state:"-"`
	// tailWatches holds a function that removes each watch, by the address of its page descriptor.
	tailWatches map[addr.Physical]func() `state:"-"`

	bus       *bus.Bus                  `state:"-"`
	events    *event.Stream             `state:"-"`
	cmmus     [2]*cmmu.CMMU             `state:"-"`
	symbolize func(addr.Logical) string `state:"-"`
	// beforeStore is a debugger's, or nil.
	beforeStore func(addr.Physical, cmmu.Descriptor) `state:"-"`
	buffer      content                              `state:"-"`
}

// limits are in pages.
type limits struct {
	frames int `state:"frames"`
	// reserve is the frames that anonymous and held pages leave to page tables
	// and files. With it every instruction can complete, so a full machine fails
	// a request instead of thrashing for ever.
	reserve int `state:"reserve"`
	swap    int `state:"swap"`
	locked  int `state:"locked"`
	held    int `state:"held"`
}

// counts are in pages. Check recounts them all.
type counts struct {
	anonymous int `state:"anonymous"` // resident, and backed by swap
	swapped   int `state:"swapped"`   // in swap and not resident
	locked    int `state:"locked"`
	held      int `state:"held"`     // wired or locked
	heldFile  int `state:"heldFile"` // held, and backed by a file
}

// The first two frames are never freed.
const (
	// emptyTable is the segment table of every space that has no page table.
	// As no page is ever here, frame 0 also stands for no frame.
	emptyTable  addr.Frame = 0
	kernelTable addr.Frame = 1
	fixedFrames            = 2
)

// New takes charge of all the RAM on a bus, of which there must be MinMemory or
// more, and turns translation on in both CMMUs.
func New(b *bus.Bus, events *event.Stream, data, code *cmmu.CMMU, config Config) *System {
	frames := len(b.RAM()) / addr.PageSize
	reserve := min(frames/4, max(16, frames/32))
	pages := func(bytes uint64) int { return int(min(bytes/addr.PageSize, 1<<30)) }
	s := &System{
		frames: []frame{emptyTable: {use: SegmentTable}, kernelTable: {use: SegmentTable}},
		limits: limits{
			frames: frames, reserve: reserve, swap: pages(config.Swap),
			locked: pages(config.LockLimit), held: min(pages(config.WiredLimit), frames-reserve),
		},
		writeBackAge: cmp.Or(config.WriteBackAge, DefaultWriteBackAge),
		tailWatches:  map[addr.Physical]func(){},
		heap:         newHeap(),
		files:        map[FileID]*Object{},
		bus:          b,
		events:       events,
		cmmus:        [2]*cmmu.CMMU{data, code},
		symbolize:    addr.Logical.String,
	}
	events.Listen(event.KindWatchedAccess, s.onWatchedAccess)
	s.kernel = s.NewSpace(event.KernelOwner)
	s.kernel.segmentTable = kernelTable
	b.Zero(event.ByKernel, 0, fixedFrames*addr.PageSize)
	s.pointAt(addr.Supervisor, kernelTable)
	s.pointAt(addr.User, emptyTable)
	return s
}

// Kernel returns the supervisor's address space, which holds the kernel heap.
func (s *System) Kernel() *Space { return s.kernel }

// WriteBackAge returns how often the kernel should call SyncFiles.
func (s *System) WriteBackAge() time.Duration { return s.writeBackAge }

// Attribute names the call in hand, for the mapping events that follow.
func (s *System) Attribute(call string) { s.call = call }

// SetSymbolizer says how a Halt should show the address of a caller.
func (s *System) SetSymbolizer(symbolize func(addr.Logical) string) { s.symbolize = symbolize }

// Stats is a System's state in pages, and its work since power-on.
type Stats struct {
	Frames, FreeFrames int
	// UsedFrames leaves out the two that are never freed.
	UsedFrames int
	// HeldFrames are wired, locked or both.
	HeldFrames, LockedFrames int
	SwapSlots, UsedSwapSlots int

	ZeroFills, FileIns, SwapIns, Copies uint64
	WriteBacks, SwapOuts, Drops         uint64
}

// Stats returns the counts as they are now.
func (s *System) Stats() Stats {
	used := len(s.frames) - len(s.free)
	return Stats{
		Frames: s.limits.frames, FreeFrames: s.limits.frames - used, UsedFrames: used - fixedFrames,
		HeldFrames: s.counts.held, LockedFrames: s.counts.locked,
		SwapSlots: s.limits.swap, UsedSwapSlots: s.counts.swapped,
		ZeroFills: s.moves[event.ZeroFill], FileIns: s.moves[event.FileIn], SwapIns: s.moves[event.SwapIn],
		Copies: s.moves[event.CopyOnWrite], WriteBacks: s.moves[event.WriteBack],
		SwapOuts: s.moves[event.SwapOut], Drops: s.moves[event.Drop],
	}
}
