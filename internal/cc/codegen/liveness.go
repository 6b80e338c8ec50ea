package codegen

import (
	"slices"

	"aviion/internal/cc/ir"
)

// span is the positions from start up to end. Instruction n reads its arguments at 2n,
// and writes its result at 2n+1.
type span struct{ start, end int }

// lifetime is where a register holds a value that is still needed.
type lifetime struct {
	spans  []span
	length int
	weight float64  // what spilling it would cost
	hints  []ir.Reg // the registers that it is copied to or from
}

// callerSaved are the registers that a call may change.
const firstCallerSaved, lastCallerSaved = 2, 13

// liveOut returns the virtual registers that are live at the end of each block. It
// follows each use backwards, so its time is that of the lifetimes themselves.
func liveOut(f *ir.Func) [][]ir.Reg {
	usedIn, assignedIn := make([][]*ir.Block, f.Regs()), make([][]*ir.Block, f.Regs())
	endsWith := func(list []*ir.Block, b *ir.Block) bool { return len(list) > 0 && list[len(list)-1] == b }
	for _, b := range f.Blocks {
		for _, in := range b.Instrs {
			for _, a := range in.Args {
				if a.Reg.Virtual() && !endsWith(assignedIn[a.Reg], b) && !endsWith(usedIn[a.Reg], b) {
					usedIn[a.Reg] = append(usedIn[a.Reg], b)
				}
			}
			in.Defs(func(r *ir.Reg) {
				if !endsWith(assignedIn[*r], b) {
					assignedIn[*r] = append(assignedIn[*r], b)
				}
			})
		}
	}
	out := make([][]ir.Reg, len(f.Blocks))
	assigns, isOut := make([]ir.Reg, len(f.Blocks)), make([]ir.Reg, len(f.Blocks))
	for r := ir.FirstVirtual; int(r) < f.Regs(); r++ {
		for _, b := range assignedIn[r] {
			assigns[b.Index] = r
		}
		for work := usedIn[r]; len(work) > 0 && len(assignedIn[r]) > 0; {
			b := work[len(work)-1]
			work = work[:len(work)-1]
			for _, from := range b.Preds {
				if isOut[from.Index] == r {
					continue
				}
				isOut[from.Index], out[from.Index] = r, append(out[from.Index], r)
				if assigns[from.Index] != r {
					work = append(work, from)
				}
			}
		}
	}
	return out
}

// lifetimes returns one for each register, the machine's too, and the number of positions.
func lifetimes(f *ir.Func) (_ []lifetime, positions int) {
	s := scanner{all: make([]lifetime, f.Regs()), until: make([]int, f.Regs())}
	out := liveOut(f)
	for _, b := range f.Blocks {
		start, end := positions, positions+2*len(b.Instrs)
		s.weight, s.live, positions = float64(int(1)<<(3*min(b.Depth, 6))), s.live[:0], end
		for _, r := range out[b.Index] {
			s.use(r, end-1)
		}
		for i, in := range slices.Backward(b.Instrs) {
			s.instruction(in, start+2*i)
		}
		for _, r := range s.live {
			if s.until[r] != 0 {
				s.define(r, start)
			}
		}
	}
	return s.all, positions
}

// scanner goes backwards through a block.
type scanner struct {
	all    []lifetime
	until  []int // by register: where the open span ends, or 0
	live   []ir.Reg
	weight float64
}

func (s *scanner) use(r ir.Reg, at int) {
	if s.until[r] == 0 {
		s.until[r], s.live = at+1, append(s.live, r)
	}
}

func (s *scanner) define(r ir.Reg, at int) {
	l, end := &s.all[r], max(s.until[r], at+1)
	l.spans, l.length, s.until[r] = append(l.spans, span{at, end}), l.length+end-at, 0
}

func (s *scanner) instruction(in *ir.Instr, at int) {
	// These must not overwrite an argument with their result.
	early := in.Op == ir.Asm || in.Op == ir.Load && in.Size == 8
	wideMove := in.Op == ir.Move && in.Size == 8
	in.Defs(func(r *ir.Reg) {
		s.all[*r].weight += s.weight
		s.use(*r, at+1)
		if early {
			s.define(*r, at)
		} else {
			s.define(*r, at+1)
		}
		if wideMove && !r.Virtual() {
			s.define(*r+1, at+1)
		}
	})
	switch in.Op {
	case ir.Call:
		for r := ir.Reg(firstCallerSaved); r <= lastCallerSaved; r++ {
			s.define(r, at+1)
		}
	case ir.Asm:
		for _, r := range in.Asm.Clobbers {
			s.use(r, at+1)
			s.define(r, at)
		}
	}
	for _, a := range in.Args {
		if a.Constant() {
			continue
		}
		s.all[a.Reg].weight += s.weight
		s.use(a.Reg, at)
		if wideMove && !a.Reg.Virtual() {
			s.use(a.Reg+1, at)
		}
		if in.Op == ir.Move {
			s.all[a.Reg].hints, s.all[in.Dst].hints = append(s.all[a.Reg].hints, in.Dst), append(s.all[in.Dst].hints, a.Reg)
		}
	}
}
