// Package native is the contract between generated code and the Go code that
// runs and serves it.
package native

import (
	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// Registers points to the processor's own state, which generated code uses in
// place. All of it must be in the same allocation as the Frame.
type Registers struct {
	R               *[32]uint32
	PSR, FPSR, FPCR *uint32
	CR              *[21]uint32
	Interrupt       *bool
}

// Frame is the rest of the memory that generated code uses, apart from RAM and
// the data CMMU.
type Frame struct {
	// Target is the Key of the next instruction on entry and after a Jump.
	// Elsewhere it keeps the target of a jmp.n or jsr.n during its slot.
	Target uint32
	// Last is the last instruction completed before a Jump, with bit 0 set if it
	// was a taken branch with no delay slot.
	Last uint32
	// Budget counts instructions down. Code makes a Jump soon after it falls to 0
	// or below: within Overrun instructions.
	Budget int64
	// Exit is the number of the exit that Go is to serve.
	Exit uint32
	// Code is where to go on entry and after an exit. If it is 0, the code goes on
	// after the instruction that Go has executed for it.
	Code uintptr
	// Stack is the code's stack pointer while Go runs.
	Stack uintptr

	// Compared are the operands of a cmp whose result has not been written: see Exit.
	Compared [2]uint32

	// These three fields are private to generated code.
	Host    [3]uint64
	Scratch [4]uint32
	Floats  [16]float64
	// FloatOrder is fcmp's result by five bits, from the top: S1 < S2, S1 > S2,
	// S1 < 0, S1 > 0, S2 < 0.
	FloatOrder [32]uint32

	Search hostcache.Search // the data CMMU's
	// The host caches, by space. The CMMUs maintain them, and the interpreter
	// uses them too.
	Data, Fetch [2]hostcache.Cache

	// Jumps is a hash table from a Key to the Head of an Entry that may be for
	// that Key. All links between pages go through it, so code is never patched.
	Jumps [JumpSlots]uintptr
}

const (
	// Overrun exceeds the longest path through a region with no backward branch.
	Overrun = 512
	// JumpSlots is the size of Jumps.
	JumpSlots = 1 << 15
)

// Key returns an instruction's address with its space in the two low bits.
func Key(pc addr.Logical, space addr.Space) uint32 { return uint32(pc) | 3*uint32(space) }

// JumpSlot returns a Key's index in Jumps.
func JumpSlot(key uint32) uint32 { return key / 4 % JumpSlots }

// Entry is a place where translated code may be entered.
type Entry struct {
	PC addr.Logical
	// Head first checks that the Key is its own, that the page's line of the fetch
	// cache has its token, and that there is budget left. If not, it makes a Jump.
	Head uintptr
	// Body is past the checks.
	Body uintptr
}

// Jump is the exit that has no record: execution continues at Target, after
// Last. Every other exit is numbered from 1.
const Jump = 0

// Exit describes an instruction that generated code asks Go to execute.
type Exit struct {
	isa.Instruction
	// PC is its address, and Next that of its successor unless NextInTarget.
	PC, Next     uint32
	NextInTarget bool
	// Resumable means that the code can go on after the instruction.
	Resumable bool
	// Compared, if not 0, is a register that must still be given the result of
	// comparing the frame's Compared.
	Compared uint8
	// Trades must be undone in the registers, and made again before the code goes on.
	Trades Trades
	// Ran is how many instructions have run but are not yet subtracted from
	// Budget.
	Ran uint16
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
	for i := 0; i < len(t) && t[i].Busy != 0; i++ {
		busy, idle := &r[t[i].Busy%32], &r[t[i].Idle%32]
		*busy, *idle = *idle, *busy
	}
}
