package event

import "aviion/addr"

// Unit names a CMMU by what it serves.
type Unit uint8

// The two CMMUs.
const (
	DataUnit Unit = iota
	CodeUnit
)

func (u Unit) String() string { return [...]string{"data", "code"}[u] }

// Via is what resolved a translation.
type Via uint8

// The ways in which a translation is resolved.
const (
	ViaIdentity Via = iota // translation is off
	ViaBATC
	ViaPATC
	ViaSearch
)

func (v Via) String() string { return [...]string{"identity", "batc", "patc", "search"}[v] }

// Stage is one part of a translation.
type Stage uint8

// The stages, in the order that a translation meets them.
const (
	StageAreaPointer Stage = iota
	StageBATC
	StagePATC
	StageSegment
	StagePage
)

func (s Stage) String() string {
	return [...]string{"area pointer", "BATC", "PATC", "segment descriptor", "page descriptor"}[s]
}

// Step is what one stage of a translation found.
type Step struct {
	Stage Stage
	// Found is false for a miss in the BATC or PATC, and for a descriptor that
	// gave a bus error.
	Found bool
	// Address is where the area pointer or descriptor is.
	Address addr.Physical
	// Slot is the BATC or PATC entry that hit. BATC slots 8 and 9 are hard-wired.
	Slot int
	// Value is the register, entry or descriptor. A PATC entry is given in the
	// format of a page descriptor.
	Value uint32
}

// Walk reports the stages of a translation that is about to be made.
type Walk struct {
	Unit    Unit
	Address addr.Logical
	Space   addr.Space
	Write   bool
	Steps   []Step
}

// Kind returns KindWalk.
func (*Walk) Kind() Kind { return KindWalk }

// FaultCode is why a CMMU refused an access: the code in its PFSR.
type FaultCode uint8

// The codes.
const (
	NoFault             FaultCode = 0
	BusError            FaultCode = 3
	SegmentFault        FaultCode = 4
	PageFault           FaultCode = 5
	SupervisorViolation FaultCode = 6
	WriteViolation      FaultCode = 7
)

func (f FaultCode) String() string {
	return [...]string{
		"no fault", "reserved code 1", "reserved code 2", "bus error",
		"segment fault", "page fault", "supervisor violation", "write violation",
	}[f&7]
}

// Fault reports that a CMMU refused an access.
type Fault struct {
	Unit    Unit
	Address addr.Logical
	Space   addr.Space
	Write   bool
	Code    FaultCode
	PFAR    addr.Physical
}

// Kind returns KindFault.
func (*Fault) Kind() Kind { return KindFault }

// Fill reports that a table search loaded a PATC entry.
type Fill struct {
	Unit  Unit
	Slot  int
	Page  addr.Logical
	Space addr.Space
	Entry uint32 // in the format of a page descriptor
	// Evicted means that the slot held another page, which the next two fields
	// identify.
	Evicted      bool
	EvictedPage  addr.Logical
	EvictedSpace addr.Space
}

// Kind returns KindFill.
func (*Fill) Kind() Kind { return KindFill }

// Scope is how much a CMMU command covers: its two low bits.
type Scope uint8

// The scopes.
const (
	ScopeLine Scope = iota
	ScopePage
	ScopeSegment
	ScopeAll
)

func (s Scope) String() string { return [...]string{"line", "page", "segment", "all"}[s&3] }

// Flush reports a command to drop PATC entries.
type Flush struct {
	Unit    Unit
	Scope   Scope
	Address addr.Logical // 0 for ScopeAll
	Space   addr.Space
	Dropped int
	// Processor is the one that the CMMU serves. Another may have given the command.
	Processor int
}

// Kind returns KindFlush.
func (*Flush) Kind() Kind { return KindFlush }

// Mark reports that a CMMU set U or M in a page descriptor.
type Mark struct {
	Unit       Unit
	Page       addr.Logical
	Space      addr.Space
	Descriptor addr.Physical
	Old, New   uint32
}

// Kind returns KindMark.
func (*Mark) Kind() Kind { return KindMark }
