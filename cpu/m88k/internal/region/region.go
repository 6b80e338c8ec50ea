// Package region is the translator's front end. It picks the instructions that
// are translated together, and knows nothing of any host.
//
// A region is what can be reached from one address by branches within its page.
// Staying in one page means that no fetch inside it can miss, fault or be remapped.
package region

import (
	"encoding/binary"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// maxSteps leaves room within native.Overrun for a delay slot after each step.
const maxSteps = native.Overrun/2 - 16

// Source is a page of code as one address space sees it.
type Source struct {
	Page  addr.Logical
	Space addr.Space
	Bytes *hostcache.Page
	// Translated are the page's earlier entries. A region stops where it meets one.
	Translated map[addr.Logical]native.Entry
	// Avoid are addresses that only the interpreter may reach.
	Avoid []addr.Logical
}

// Step is one instruction of a region.
type Step struct {
	isa.Instruction
	PC addr.Logical
	// Slot is the instruction after a delayed branch.
	Slot isa.Instruction
	// Interpret tells that the instruction is left to the interpreter.
	Interpret bool
	// Label tells that it can be reached other than from the step before.
	Label bool
	// Entry tells that it can be reached from outside the region. It is a Label too.
	Entry bool
}

// Calls reports whether the step is a call that is translated.
func (s *Step) Calls() bool { return !s.Interpret && (s.Op == isa.Bsr || s.Op == isa.Jsr) }

// Region is a list of steps in order of address.
type Region struct {
	Source
	Steps []Step

	index [addr.PageSize / 4]uint8 // 1 + the place in Steps, by word
}

// Find returns the place in Steps of an address, or -1.
func (r *Region) Find(pc addr.Logical) int {
	if pc.Page() != r.Page {
		return -1
	}
	return int(r.index[pc.Offset()/4]) - 1
}

// Build returns the region that starts at an address, or nil if translated code
// could not even begin there.
func Build(source Source, start addr.Logical) *Region {
	r := &Region{Source: source}
	if !r.open(start) || r.step(start).Interpret {
		return nil
	}
	type lead struct {
		to    addr.Logical
		entry bool
	}
	leads := []lead{{start, true}}
	for i := 0; i < len(leads); i++ {
		for pc := leads[i].to; r.open(pc) && r.Find(pc) < 0 && len(r.Steps) < maxSteps; pc += 4 {
			s := r.step(pc)
			r.Steps = append(r.Steps, s)
			r.index[pc.Offset()/4] = uint8(len(r.Steps))

			if target, relative := s.Target(pc); relative && s.Op != isa.Bsr {
				// The head of a loop is where the interpreter hands back.
				leads = append(leads, lead{target, target <= pc || s.Interpret})
			}
			if after, ok := s.Return(); ok {
				leads = append(leads, lead{after, true})
			}
			if !s.FallsThrough() {
				break
			}
		}
	}

	// A call is not followed, but its target may be here all the same.
	for _, s := range r.Steps {
		if target, _ := s.Target(s.PC); s.Op == isa.Bsr {
			leads = append(leads, lead{target, true})
		}
	}
	for _, l := range leads {
		if i := r.Find(l.to); i >= 0 {
			s := &r.Steps[i]
			s.Label, s.Entry = true, s.Entry || l.entry && !s.Interpret
		}
	}
	slices.SortFunc(r.Steps, func(a, b Step) int { return int(a.PC.Offset()) - int(b.PC.Offset()) })
	for i, s := range r.Steps {
		r.index[s.PC.Offset()/4] = uint8(i + 1)
	}
	return r
}

func (r *Region) open(pc addr.Logical) bool {
	_, translated := r.Translated[pc]
	return r.readable(pc) && !translated
}

func (r *Region) readable(pc addr.Logical) bool {
	return pc.Page() == r.Page && !slices.Contains(r.Avoid, pc)
}

func (r *Region) read(pc addr.Logical) isa.Instruction {
	return isa.Decode(binary.BigEndian.Uint32(r.Bytes[pc.Offset():]))
}

func (r *Region) step(pc addr.Logical) Step {
	s := Step{Instruction: r.read(pc), PC: pc}
	if s.Interpret = !translatable(s.Instruction, r.Space); s.Is(isa.Delayed) {
		if s.Interpret = !r.readable(pc + 4); !s.Interpret {
			s.Slot = r.read(pc + 4)
			s.Interpret = s.Slot.Op.Branch() || !translatable(s.Slot, r.Space)
		}
	}
	return s
}

// FallsThrough reports whether translated code can go on to the next word.
func (s *Step) FallsThrough() bool {
	return !s.Interpret && (!s.Op.Branch() || s.Op == isa.Bb0 || s.Op == isa.Bb1 || s.Op == isa.Bcnd)
}

// Return returns where execution is likely to come back from elsewhere: after a
// call, or after an instruction that the interpreter ran.
func (s *Step) Return() (addr.Logical, bool) {
	after := s.PC + 4
	if s.Is(isa.Delayed) {
		after += 4
	}
	switch s.Op {
	case isa.Bsr, isa.Jsr:
		return after, true
	case isa.Br, isa.Jmp, isa.Rte, isa.Illegal:
		return 0, false
	default:
		return after, s.Interpret
	}
}

// translatable reports whether an instruction has a usual case that needs
// neither the control registers nor an exception.
func translatable(in isa.Instruction, space addr.Space) bool {
	wraps := in.Is(isa.DoubleD) && in.D() == 31 || in.Is(isa.DoubleS1) && in.S1() == 31 || in.Is(isa.DoubleS2) && in.S2() == 31
	switch {
	case wraps, in.Is(isa.UserSpace) && space == addr.User, in.Op.Float() && in.D() == 0:
		return false
	case in.Op == isa.Tb0 || in.Op == isa.Tb1 || in.Op == isa.Tcnd:
		always := in.Op == isa.Tb0 && in.S1() == 0
		return !always && (space == addr.Supervisor || isa.TrapVector.In(in.Word) >= 128)
	default:
		return in.Op != isa.Illegal && in.Op != isa.Xmem && (in.Op < isa.Rte || in.Op.Float())
	}
}
