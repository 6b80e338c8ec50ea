package event

import "aviion/addr"

// Instruction reports an instruction that completed, which includes a trap that
// is taken. An instruction that faults emits only an Exception.
type Instruction struct {
	Address  addr.Logical
	Physical addr.Physical
	Space    addr.Space
	Via      Via
	Word     uint32
	Writes   []RegisterWrite
}

// Kind returns KindInstruction.
func (*Instruction) Kind() Kind { return KindInstruction }

// RegisterWrite is a general register's new value.
type RegisterWrite struct {
	Register uint8
	Value    uint32
}

// Access reports a load or store that succeeded. An xmem emits one of each.
type Access struct {
	Address  addr.Logical
	Physical addr.Physical
	Space    addr.Space
	Via      Via
	Size     uint8 // 1, 2, 4 or 8 bytes
	Write    bool
	Value    uint64
}

// Kind returns KindAccess.
func (*Access) Kind() Kind { return KindAccess }

// WatchedAccess is an Access to a logical page that the data CMMU is watching.
type WatchedAccess Access

// Kind returns KindWatchedAccess.
func (*WatchedAccess) Kind() Kind { return KindWatchedAccess }

// Exception reports that the processor entered a vector. The instruction
// pointers carry their V and E bits, as in the shadow registers.
type Exception struct {
	Vector           uint16
	SXIP, SNIP, SFIP uint32
	EPSR             uint32
}

// Kind returns KindException.
func (*Exception) Kind() Kind { return KindException }
