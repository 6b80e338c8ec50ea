// Package native is the contract between the translator, its back ends and the
// code that they generate. That code never calls Go: it returns the number of an
// Exit, and Go serves it.
package native

import (
	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// Frame is all the memory that generated code uses, apart from RAM.
type Frame struct {
	R    [32]uint32
	PSR  uint32
	FPSR uint32
	// HostFloat means that the unit is on, rounds to nearest, and does not trap
	// an inexact result.
	HostFloat bool

	// Target is the address of the next instruction on entry and after a Jump.
	// Elsewhere it keeps the target of a jmp.n or jsr.n during its slot.
	Target uint32
	// Last is the last instruction completed before a Jump, with bit 0 set if it
	// was a taken branch with no delay slot.
	Last uint32
	// Budget counts instructions down. Code stops soon after it falls to 0 or
	// below: within Overrun instructions.
	Budget int64
	// Code is where to enter.
	Code uintptr

	// Compared are the operands of a cmp whose result has not been written: see Exit.
	Compared [2]uint32

	// These four fields are private to the back end.
	HostStack [4]uintptr
	Stack     [3]uint64
	Scratch   [4]uint32
	Floats    [16]float64
	// FloatOrder is fcmp's result by five bits, from the top: S1 < S2, S1 > S2,
	// S1 < 0, S1 > 0, S2 < 0.
	FloatOrder [32]uint32

	// The host caches, by space. The CMMUs maintain them, and the interpreter
	// uses them too.
	Data, Fetch [2]hostcache.Cache
	Search      hostcache.Search // the data CMMU's

	// Jumps is a hash table, one for each space, from an address to the Head of
	// an Entry that may be for that address. All links between regions go through
	// it, so code is never patched.
	Jumps [2][JumpSlots]uintptr
}

const (
	// Overrun exceeds the longest path through a region with no backward branch.
	Overrun = 512
	// JumpSlots is the size of Jumps.
	JumpSlots = 1 << 14
)

// JumpSlot returns an address's index in Jumps.
func JumpSlot(pc uint32) uint32 { return pc / 4 % JumpSlots }

// Entry is a place where translated code may be entered.
type Entry struct {
	PC addr.Logical
	// Head first checks that Target is PC, that a fetch from there would hit in the
	// same frame, and that there is budget left. If not, it leaves by Jump.
	Head uintptr
	// Body is past the checks.
	Body uintptr
}

// Jump is the exit that has no record: execution continues at Target, after
// Last. Every other exit is numbered from 1.
const Jump = 0

// Exit describes an instruction that the generated code did not run.
type Exit struct {
	isa.Instruction
	// PC is its address, and Next that of its successor unless NextInTarget.
	PC, Next     uint32
	NextInTarget bool
	// Compared, if not 0, is a register that must still be given the result of
	// comparing the frame's Compared.
	Compared uint8
	// Trades must be undone in the frame's R, and made again before a Retry.
	Trades Trades
	// Ran is how many instructions have run but are not yet subtracted from
	// Budget.
	Ran uint16
	// Retry is not 0 for an access that missed in the host cache. Entering there
	// tries again.
	Retry uintptr
}

// Trade is a swap of two registers' locations during a loop.
type Trade struct{ Busy, Idle uint8 }

// Trades is a list of register swaps. It ends at the first zero element.
type Trades [8]Trade

// Partner returns the register whose usual location holds n.
func (t *Trades) Partner(n uint8) uint8 {
	for _, pair := range t {
		if pair.Busy == n || pair.Idle == n {
			return pair.Busy + pair.Idle - n
		}
	}
	return n
}

// Swap makes the trades, or undoes them.
func (t *Trades) Swap(r *[32]uint32) {
	for _, pair := range t {
		if pair.Busy == 0 {
			return
		}
		r[pair.Busy], r[pair.Idle] = r[pair.Idle], r[pair.Busy]
	}
}

// Code is a translated region.
type Code struct {
	Bytes   []byte
	Entries []Entry
	Exits   []Exit
}
