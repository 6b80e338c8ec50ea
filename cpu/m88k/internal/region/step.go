package region

import (
	"aviion/addr"
	"aviion/cpu/m88k/isa"
)

// Step is one instruction of a region.
type Step struct {
	isa.Instruction
	PC addr.Logical
	// Slot is the instruction after a delayed branch.
	Slot isa.Instruction
	// Cases, for the jmp of a switch, is the number of branches in its table. The
	// table ends at the jmp. It is only a hint: r1 may point anywhere.
	Cases int
	// Loop is the loop that the step is in, if that makes no call.
	Loop *Loop

	// Interpret means that the instruction is left to the interpreter. A conditional
	// branch is left only if it is taken.
	Interpret bool
	// Label means that the step can be reached other than from the step before.
	Label bool
	// Entry means that the step can be reached from outside the region. It is a
	// Label too.
	Entry bool
}

// After returns the address past the step and its delay slot.
func (s *Step) After() addr.Logical {
	if s.Is(isa.Delayed) {
		return s.PC + 8
	}
	return s.PC + 4
}

// Case returns the address of a branch in the step's table.
func (s *Step) Case(n int) addr.Logical { return s.PC - 4*addr.Logical(s.Cases-n) }

// FallsThrough reports whether translated code can go on to the next word.
func (s *Step) FallsThrough() bool {
	return !s.Interpret && !s.Op.Branch() || s.Op == isa.Bb0 || s.Op == isa.Bb1 || s.Op == isa.Bcnd
}

// Links reports whether the step puts After in r1.
func (s *Step) Links() bool { return s.Op == isa.Bsr || s.Op == isa.Jsr }

// Calls reports whether the step is a call that is translated.
func (s *Step) Calls() bool {
	_, returns := s.Return()
	return returns && !s.Interpret
}

// Return returns where execution is likely to come back from elsewhere: after a
// call, or after an instruction that the interpreter ran.
func (s *Step) Return() (addr.Logical, bool) {
	switch slot := s.Slot; {
	case !s.Links():
		return s.After(), s.Interpret && s.Op != isa.Br && s.Op != isa.Jmp && s.Op != isa.Rte && !isData(s.Instruction)
	case slot.Row == nil || slot.Writes()&(1<<1) == 0:
		return s.After(), true
	// GCC joins a call and the branch after it by moving r1 in the slot.
	case slot.Op == isa.Addu && slot.Is(isa.Immediate) && slot.S1() == 1:
		return (s.After() + addr.Logical(slot.Constant())) &^ 3, true
	case slot.Op == isa.Subu && slot.Is(isa.Immediate) && slot.S1() == 1:
		return (s.After() - addr.Logical(slot.Constant())) &^ 3, true
	default:
		return 0, false
	}
}

// successors are where the step branches to, other than by a call.
func (s *Step) successors(yield func(addr.Logical) bool) {
	if target, relative := s.Target(s.PC); relative && (s.Op != isa.Bsr || !s.Interpret && !s.Calls()) && !yield(target) {
		return
	}
	for n := range s.Cases {
		if !yield(s.Case(n)) {
			return
		}
	}
}

func (r *Region) step(pc addr.Logical) Step {
	s := Step{Instruction: r.read(pc), PC: pc}
	s.Interpret = !translatable(s.Instruction, r.Space)
	switch {
	case s.Is(isa.Delayed):
		s.Interpret = !r.readable(pc + 4)
		if !s.Interpret {
			s.Slot = r.read(pc + 4)
			s.Interpret = s.Slot.Op.Branch() || !translatable(s.Slot, r.Space)
		}
	case s.Op == isa.Jmp && s.S2() == 1:
		s.Cases = r.cases(pc)
	}
	return s
}

// cases distinguishes a return from the end of GCC's switch statement, which is
//
//	bsr.n  1f
//	lda    r1,r1[index]
//	br     ...            ; one for each case
//	1: jmp r1
func (r *Region) cases(jmp addr.Logical) int {
	table := jmp
	for r.readable(table-4) && r.read(table-4).Op == isa.Br && !r.read(table-4).Is(isa.Delayed) {
		table -= 4
	}
	if table.Offset() >= 8 {
		if target, _ := r.read(table - 8).Target(table - 8); r.read(table-8).Op == isa.Bsr && target == jmp {
			return int(jmp-table) / 4
		}
	}
	return 0
}

// translatable reports whether an instruction usually goes on to the next.
func translatable(in isa.Instruction, space addr.Space) bool {
	wraps := in.Is(isa.DoubleD) && in.D() == 31 || in.Is(isa.DoubleS1) && in.S1() == 31 || in.Is(isa.DoubleS2) && in.S2() == 31
	privileged := in.Is(isa.UserSpace) || in.Op >= isa.Ldcr && in.Op <= isa.Xcr
	switch {
	case wraps, privileged && space == addr.User, in.Op.Float() && in.D() == 0:
		return false
	case in.Op == isa.Tb0 || in.Op == isa.Tb1 || in.Op == isa.Tcnd:
		always := in.Op == isa.Tb0 && in.S1() == 0
		return !always && (space == addr.Supervisor || isa.TrapVector.In(in.Word) >= 128)
	default:
		return !isData(in) && in.Op != isa.Rte
	}
}

// isData reports whether a word is probably not code. A zero is a useless xmem.
func isData(in isa.Instruction) bool { return in.Op == isa.Illegal || in.Word == 0 }
