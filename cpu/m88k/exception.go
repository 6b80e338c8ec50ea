package m88k

import (
	"fmt"

	"aviion/addr"
	"aviion/event"
)

// Vector is the number of an exception.
type Vector uint16

// The vectors that the chip raises by itself.
const (
	Interrupt           Vector = 1
	InstructionAccess   Vector = 2
	DataAccess          Vector = 3
	MisalignedAccess    Vector = 4
	UnimplementedOpcode Vector = 5
	PrivilegeViolation  Vector = 6
	BoundsCheck         Vector = 7
	IllegalDivide       Vector = 8
	IntegerOverflow     Vector = 9
	Error               Vector = 10
	FloatPrecise        Vector = 114
	FloatImprecise      Vector = 115
	// FirstUserTrap is the lowest vector that a user may trap to.
	FirstUserTrap Vector = 128

	// none is the outcome of an instruction that raised nothing.
	none Vector = 1<<16 - 1
)

func (v Vector) String() string {
	names := [...]string{
		"reset", "interrupt", "instruction access", "data access", "misaligned access", "unimplemented opcode",
		"privilege violation", "bounds check", "illegal integer divide", "integer overflow", "error",
	}
	switch {
	case int(v) < len(names):
		return names[v]
	case v == FloatPrecise:
		return "precise floating-point exception"
	case v == FloatImprecise:
		return "imprecise floating-point exception"
	case v > FloatImprecise && v < FirstUserTrap && v%2 == 0:
		return fmt.Sprintf("opcode of absent unit %d", (v-112)/2)
	default:
		return fmt.Sprintf("trap %d", uint16(v))
	}
}

// IP is a value of SXIP, SNIP or SFIP: an address and two flags.
type IP uint32

// The flags.
const (
	V IP = 2 // the instruction is to be run
	E IP = 1 // its fetch faulted
)

// Address returns p without its flags.
func (p IP) Address() addr.Logical { return addr.Logical(p &^ (V | E)) }

// shadows are SXIP, SNIP and SFIP.
type shadows [3]IP

// pipelineAtNext is the pipeline while the next instruction executes.
func (c *CPU) pipelineAtNext() shadows {
	return shadows{IP(c.nip) | V | IP(c.fetchFaults&1), IP(c.fip) | V | IP(c.fetchFaults>>1), IP(c.fip+4) | V}
}

// pipelineBetween is the pipeline as an interrupt sees it, between two
// instructions.
func (c *CPU) pipelineBetween() shadows {
	next := c.pipelineAtNext()
	if c.squashed {
		return shadows{IP(c.xip) | V, IP(c.xip + 4), next[0]}
	}
	return shadows{IP(c.xip) | V, next[0], next[1]}
}

func (c *CPU) freeze(s shadows) {
	c.cr[SXIP], c.cr[SNIP], c.cr[SFIP], c.cr[SSBR] = uint32(s[0]), uint32(s[1]), uint32(s[2]), 0
}

// enter takes an exception. With the shadows frozen only a trap instruction
// reaches its own vector, and nothing is saved.
func (c *CPU) enter(v Vector, s shadows, trap bool) {
	if v != DataAccess || trap {
		c.cr[DMT0], c.cr[DMT1], c.cr[DMT2] = 0, 0, 0
	}
	if c.psr&SFRZ == 0 {
		c.cr[EPSR] = uint32(c.psr)
		c.freeze(s)
	} else if !trap {
		v = Error
	}
	if c.events.Wants(event.KindException) {
		c.events.Emit(&event.Exception{Vector: uint16(v), SXIP: uint32(s[0]), SNIP: uint32(s[1]), SFIP: uint32(s[2]), EPSR: uint32(c.psr)})
	}
	c.psr |= MODE | SFD1 | IND | SFRZ
	c.vector, c.xip = v, uint32(s[0].Address())
	c.Jump(addr.Logical(c.cr[VBR] + 8*uint32(v)))
	if c.hosted {
		c.stop = StopException
	}
}

// rte resumes at SNIP if that is valid, or else at SFIP if that is valid, or
// else at SFIP + 4.
func (c *CPU) rte() {
	next, after := IP(c.Control(SNIP)), IP(c.Control(SFIP))
	if after&V == 0 {
		after = IP(after.Address()+4) | V
	}
	if next&V == 0 {
		next, after = after, IP(after.Address()+4)|V
	}
	c.psr = PSR(c.cr[EPSR]) | AbsentUnits
	c.nip, c.fip, c.squashed = uint32(next.Address()), uint32(after.Address()), false
	c.fetchFaults = uint8(next&E | after&E<<1)
}
