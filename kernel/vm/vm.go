// Package vm is the kernel's memory: frames, address spaces, page tables, the
// pager, wires and locks, and the kernel heap. It needs a bus and two CMMUs, but
// no processor.
//
// A Space is an address space: a list of regions, like BSD's vm_map. Each page of it that
// is in use has a slot, which points to a page: 4 KiB of data that is in a frame, in swap
// or in a file. An Object is the page cache of a file, or shared anonymous memory. The
// page tables in emulated RAM are built from the slots on demand, as by BSD's pmap, and
// freed when they are empty. Only the U and M bits live in the tables alone.
//
// The fifteen routines of DG/UX's memory_allocation(3K) are the methods of
// Caller. docs/reference/kernel-memory.md describes the whole.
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
	frames    []frame      `state:"frames"` // by frame number; frames past the end have never been used
	free      []addr.Frame `state:"free"`
	clockHand int          `state:"hand"` // the frame that the pager last looked at

	limits       limits                        `state:"limits"`
	counts       counts                        `state:"counts"`
	pagingCounts [event.WriteFailed + 1]uint64 `state:"moves"` // by action

	kernel *Space   `state:"kernel"`
	active *Space   `state:"active"` // the space that the user area pointers point to, or nil
	spaces []*Space `state:"spaces"`
	heap   heap     `state:"heap"`
	// abandoned holds the orphaned wires of spaces that have been destroyed.
	abandoned []orphanedWire `state:"abandoned"`

	objects       []*Object          `state:"objects"`
	files         map[FileID]*Object `state:"files"`
	failures      []Failure          `state:"failures"`
	lastMappingID uint64             `state:"mappings"` // the last Region.mappingID given out
	currentCall   string             `state:"call"`

	writeBackAge time.Duration `state:"-"`
	// tailWatches holds a function that removes each watch, by the address of its page descriptor.
	tailWatches map[addr.Physical]func() `state:"-"`

	bus       *bus.Bus                  `state:"-"`
	events    *event.Stream             `state:"-"`
	cmmus     [2]*cmmu.CMMU             `state:"-"`
	symbolize func(addr.Logical) string `state:"-"`
	// beforeStore is the debugger's hook for descriptor writes, or nil.
	beforeStore func(addr.Physical, cmmu.Descriptor) `state:"-"`
	buffer      pageData                             `state:"-"`
}

// limits are in pages.
type limits struct {
	frames int `state:"frames"`
	// reserve is the number of frames that anonymous and pinned pages must leave for page
	// tables and file pages. It lets every instruction complete, so a full machine fails a
	// request instead of thrashing for ever.
	reserve int `state:"reserve"`
	swap    int `state:"swap"`
	locked  int `state:"locked"`
	pinned  int `state:"held"`
}

// counts are in pages. Check recounts them all.
type counts struct {
	anonymous  int `state:"anonymous"` // resident, and backed by swap
	swapped    int `state:"swapped"`   // in swap and not resident
	locked     int `state:"locked"`
	pinned     int `state:"held"`     // wired or locked
	pinnedFile int `state:"heldFile"` // pinned, and backed by a file
}

// The first two frames are never freed.
const (
	// emptyTable is the segment table of every space that has no page table. No page is
	// ever in frame 0, so that number also means "no frame".
	emptyTable  addr.Frame = 0
	kernelTable addr.Frame = 1
	fixedFrames            = 2
)

// New manages all the RAM on a bus, which must be at least MinMemory. It turns on
// translation in both CMMUs.
func New(b *bus.Bus, events *event.Stream, data, code *cmmu.CMMU, config Config) *System {
	frames := len(b.RAM()) / addr.PageSize
	reserve := min(frames/4, max(16, frames/32))
	pages := func(bytes uint64) int { return int(min(bytes/addr.PageSize, 1<<30)) }
	s := &System{
		frames: []frame{emptyTable: {use: SegmentTable}, kernelTable: {use: SegmentTable}},
		limits: limits{
			frames: frames, reserve: reserve, swap: pages(config.Swap),
			locked: pages(config.LockLimit), pinned: min(pages(config.WiredLimit), frames-reserve),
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
	s.setAreaPointer(addr.Supervisor, kernelTable)
	s.setAreaPointer(addr.User, emptyTable)
	return s
}

// Kernel returns the supervisor's address space, which holds the kernel heap.
func (s *System) Kernel() *Space { return s.kernel }

// WriteBackAge returns how often the kernel should call SyncFiles.
func (s *System) WriteBackAge() time.Duration { return s.writeBackAge }

// Attribute sets the name of the current system call, which the following mapping events
// will carry.
func (s *System) Attribute(call string) { s.currentCall = call }

// SetSymbolizer sets how a Halt's message shows the address of a caller.
func (s *System) SetSymbolizer(symbolize func(addr.Logical) string) { s.symbolize = symbolize }

// Stats holds a System's page counts, and its paging totals since power-on.
type Stats struct {
	Frames, FreeFrames int
	// UsedFrames leaves out the two that are never freed.
	UsedFrames int
	// HeldFrames is the number of pinned frames: wired, locked or both.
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
		HeldFrames: s.counts.pinned, LockedFrames: s.counts.locked,
		SwapSlots: s.limits.swap, UsedSwapSlots: s.counts.swapped,
		ZeroFills: s.pagingCounts[event.ZeroFill], FileIns: s.pagingCounts[event.FileIn], SwapIns: s.pagingCounts[event.SwapIn],
		Copies: s.pagingCounts[event.CopyOnWrite], WriteBacks: s.pagingCounts[event.WriteBack],
		SwapOuts: s.pagingCounts[event.SwapOut], Drops: s.pagingCounts[event.Drop],
	}
}
