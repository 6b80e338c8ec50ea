package vm

import (
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/disturb"
)

// Caller is the context of a call to the routines of memory_allocation(3K), which are its
// methods. Any argument is safe to pass, and every error is a *Halt.
type Caller struct {
	system  *System
	process *Space
	site    addr.Logical
}

// Caller returns the context for calls on behalf of a process, which may be nil. The site
// is the address of the call, for halt messages and events.
func (s *System) Caller(process *Space, site addr.Logical) Caller { return Caller{s, process, site} }

// space returns nil for a user address when no process is calling.
func (c Caller) space(isUser bool) *Space {
	if isUser {
		return c.process
	}
	return c.system.kernel
}

// disturbed reports whether a driver's call is to fail on purpose. The kernel's never is.
func (c Caller) disturbed(kind disturb.Kind) bool {
	return c.site != 0 && disturb.Now(c.system.events, kind)
}

// call is one routine in progress.
type call struct {
	Caller
	name      string
	outer     string // the call that it was made from
	arguments [6]uint32
	count     int
}

func (c Caller) begin(name string, arguments ...uint32) call {
	in := call{Caller: c, name: name, outer: c.system.currentCall}
	in.count = copy(in.arguments[:], arguments)
	c.system.currentCall = name
	return in
}

func (c *call) end(result uint32, halted bool) {
	s := c.system
	s.currentCall = c.outer
	if !s.events.Wants(event.KindVMCall) {
		return
	}
	e := &event.VMCall{Name: c.name, Caller: c.site, Arguments: slices.Clone(c.arguments[:c.count]), Result: result, Halted: halted}
	if c.process != nil {
		e.Owner = c.process.owner
	}
	s.events.Emit(e)
}

func (c *call) status(status Status) Status {
	c.end(uint32(status), false)
	return status
}

func (c *call) done() error {
	c.end(0, false)
	return nil
}

func (c *call) halt(code Panic, format string, args ...any) error {
	c.end(uint32(code), true)
	return &Halt{code, fmt.Sprintf("%s at %s: ", c.name, c.system.symbolize(c.site)) + fmt.Sprintf(format, args...)}
}

// Alignment is the alignment of an allocation. Other powers of two up to a page are
// accepted too.
type Alignment uint32

// The alignments.
const (
	ByteAligned       Alignment = 1
	WordAligned       Alignment = 4
	DoubleWordAligned Alignment = 8
	DefaultAlignment            = DoubleWordAligned
	PageAligned       Alignment = addr.PageSize
	// DefaultAlignmentNoPageCross is for a page or less.
	DefaultAlignmentNoPageCross = 1<<31 | DefaultAlignment
)

// InvalidMemoryPtr is what the two vm_perhaps_get routines return when they fail.
const InvalidMemoryPtr addr.Logical = 0xffffffff

// GetWiredMemory is vm_get_wired_memory. It returns kernel memory that is never
// paged out, or halts with PanicGetWiredMemory.
func (c Caller) GetWiredMemory(bytes uint32, alignment Alignment) (addr.Logical, error) {
	return c.mustAllocate("vm_get_wired_memory", PanicGetWiredMemory, bytes, alignment, true)
}

// GetUnwiredMemory is vm_get_unwired_memory. It returns kernel memory that may
// be paged out, or halts with PanicGetUnwiredMemory.
func (c Caller) GetUnwiredMemory(bytes uint32, alignment Alignment) (addr.Logical, error) {
	return c.mustAllocate("vm_get_unwired_memory", PanicGetUnwiredMemory, bytes, alignment, false)
}

// PerhapsGetWiredMemory is vm_perhaps_get_wired_memory: GetWiredMemory that
// returns InvalidMemoryPtr instead of halting.
func (c Caller) PerhapsGetWiredMemory(bytes uint32, alignment Alignment) addr.Logical {
	return c.tryAllocate("vm_perhaps_get_wired_memory", bytes, alignment, true)
}

// PerhapsGetUnwiredMemory is vm_perhaps_get_unwired_memory: GetUnwiredMemory
// that returns InvalidMemoryPtr instead of halting.
func (c Caller) PerhapsGetUnwiredMemory(bytes uint32, alignment Alignment) addr.Logical {
	return c.tryAllocate("vm_perhaps_get_unwired_memory", bytes, alignment, false)
}

func (c Caller) mustAllocate(name string, code Panic, bytes uint32, alignment Alignment, wired bool) (addr.Logical, error) {
	in := c.begin(name, bytes, uint32(alignment))
	a, reason := in.allocate(bytes, alignment, wired)
	if a == InvalidMemoryPtr {
		return a, in.halt(code, "cannot allocate %d bytes: %s", bytes, reason)
	}
	in.end(uint32(a), false)
	return a, nil
}

func (c Caller) tryAllocate(name string, bytes uint32, alignment Alignment, wired bool) addr.Logical {
	in := c.begin(name, bytes, uint32(alignment))
	a := InvalidMemoryPtr
	if !c.disturbed(disturb.NoMemory) {
		a, _ = in.allocate(bytes, alignment, wired)
	}
	in.end(uint32(a), false)
	return a
}

func (c *call) allocate(bytes uint32, alignment Alignment, wired bool) (a addr.Logical, reason string) {
	switch {
	case bytes == 0:
		return InvalidMemoryPtr, "the size must be positive"
	case alignment == DefaultAlignmentNoPageCross:
		alignment = DefaultAlignment
		if bytes > addr.PageSize {
			return InvalidMemoryPtr, "so many must cross a page"
		}
	case alignment == 0 || alignment > PageAligned || alignment&(alignment-1) != 0:
		return InvalidMemoryPtr, fmt.Sprintf("%#x is not an alignment", uint32(alignment))
	}
	a, ok := c.system.allocate(Allocation{Bytes: bytes, Wired: wired, Routine: c.name, GotAt: c.site}, alignment <= granule && bytes < addr.PageSize)
	if !ok {
		return InvalidMemoryPtr, "there is not enough " + kindOf(wired) + " memory"
	}
	return a, ""
}

func kindOf(wired bool) string {
	if wired {
		return "wired"
	}
	return "unwired"
}

// ReleaseWiredMemory is vm_release_wired_memory. It halts with PanicBadRelease
// unless the pointer, the size and the kind are those of a get, and every later
// wire has been undone.
func (c Caller) ReleaseWiredMemory(memory addr.Logical, bytes uint32) error {
	return c.release("vm_release_wired_memory", memory, bytes, true)
}

// ReleaseUnwiredMemory is vm_release_unwired_memory, and halts likewise.
func (c Caller) ReleaseUnwiredMemory(memory addr.Logical, bytes uint32) error {
	return c.release("vm_release_unwired_memory", memory, bytes, false)
}

func (c Caller) release(name string, memory addr.Logical, bytes uint32, wired bool) error {
	in, s := c.begin(name, uint32(memory), bytes), c.system
	b, index, ok := s.heap.find(memory)
	if !ok {
		for _, a := range slices.Backward(s.Released()) {
			if a.holds(memory) {
				return in.halt(PanicBadRelease, "%v was already released at %s; it is in %s", memory, s.symbolize(a.ReleasedAt), s.describe(a))
			}
		}
		return in.halt(PanicBadRelease, "%v was not returned by any get", memory)
	}

	switch a := b.allocations[index]; {
	case a.Address != memory:
		return in.halt(PanicBadRelease, "%v is not the start of %s", memory, s.describe(a))
	case a.Wired != wired:
		return in.halt(PanicBadRelease, "%s is the wrong kind for %s", kindOf(wired), s.describe(a))
	case a.Bytes != bytes:
		return in.halt(PanicBadRelease, "%d is the wrong size for %s", bytes, s.describe(a))
	}
	if slot := s.stillWired(b, index); slot != nil {
		return in.halt(PanicBadRelease, "%s are still wired by the call at %s", s.describe(b.allocations[index]), s.symbolize(slot.wiredBy()))
	}
	s.deallocate(b, index, c.site)
	return in.done()
}

func (s *System) describe(a Allocation) string {
	return fmt.Sprintf("the %d bytes at %v from %s at %s", a.Bytes, a.Address, a.Routine, s.symbolize(a.GotAt))
}
