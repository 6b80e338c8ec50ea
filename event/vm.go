package event

import "aviion/addr"

// The owner of an address space is its process's ID, or one of these.
const (
	KernelOwner = 0
	NoOwner     = -1 // the page is in no page table
)

// VMCall reports that a routine of memory_allocation(3K) has returned or
// halted.
type VMCall struct {
	Name      string
	Owner     int          // the calling process, or KernelOwner
	Caller    addr.Logical // the call instruction
	Arguments []uint32
	// Result is the pointer, status or physical address. After a halt it is the
	// panic code.
	Result uint32
	Halted bool
}

// Kind returns KindVMCall.
func (*VMCall) Kind() Kind { return KindVMCall }

// MappingAction is what happened to a range of addresses.
type MappingAction uint8

// The actions.
const (
	Map MappingAction = iota
	Unmap
	Protect
	MapPhysical
	UnmapPhysical
)

func (a MappingAction) String() string {
	return [...]string{"map", "unmap", "protect", "map-physical", "unmap-physical"}[a]
}

// Mapping reports a change to the mapping of a range of addresses.
type Mapping struct {
	Action     MappingAction
	Call       string // the system call or routine that asked
	Owner      int
	Start      addr.Logical
	Length     uint32
	Protection string // as "rw-"
	Shared     bool
	Name       string // of the file or object, or else the kind of region
	// Offset is Start's place in the file or object, or its physical address.
	Offset uint32
}

// Kind returns KindMapping.
func (*Mapping) Kind() Kind { return KindMapping }

// PagingAction is a step in the life of a page.
type PagingAction uint8

// The first four fill a frame, and SwapOut and Drop free one.
const (
	ZeroFill PagingAction = iota
	FileIn
	SwapIn
	CopyOnWrite
	Attach    // the page was resident, and only lacked a descriptor
	WriteBack // to its file; the page stays
	SwapOut
	Drop // M was clear, so nothing was written
	ReadFailed
	WriteFailed
)

func (a PagingAction) String() string {
	return [...]string{
		"zero-fill", "file-in", "swap-in", "copy-on-write", "attach",
		"write-back", "swap-out", "drop", "read-failed", "write-failed",
	}[a]
}

// Paging reports an action of the pager. An action on a frame emits one event
// for each address at which the frame is mapped.
type Paging struct {
	Action PagingAction
	Owner  int
	Page   addr.Logical
	Frame  addr.Frame
}

// Kind returns KindPaging.
func (*Paging) Kind() Kind { return KindPaging }

// WireAction is a change in what keeps a page resident.
type WireAction uint8

// Drivers wire, and processes lock.
const (
	Wired WireAction = iota
	Unwired
	Locked
	Unlocked
	Abandoned // the process has gone, and a driver still has the frame wired
	Freed     // wired kernel memory has been released, or an abandoned wire removed
)

func (a WireAction) String() string {
	return [...]string{"wire", "unwire", "lock", "unlock", "abandon", "free"}[a]
}

// Wire reports a change in a frame's wires or locks, and gives its new state.
type Wire struct {
	Action   WireAction   `state:"Action"`
	Owner    int          `state:"Owner"`
	Page     addr.Logical `state:"Page"`
	Frame    addr.Frame   `state:"Frame"`
	Wires    int          `state:"Wires"`
	Locks    int          `state:"Locks"`
	Modified bool         `state:"Modified"`
	Caller   addr.Logical `state:"Caller"` // who wired or unwired; 0 for a lock
}

// Kind returns KindWire.
func (*Wire) Kind() Kind { return KindWire }
