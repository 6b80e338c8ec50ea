package codegen

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"aviion/internal/cc/ir"
)

// occupancy has a bit for each position at which a machine register is taken.
type occupancy []uint64

func (o occupancy) each(spans []span, visit func(word *uint64, mask uint64) bool) bool {
	for _, s := range spans {
		for at := s.start; at < s.end; at = (at | 63) + 1 {
			mask := ^uint64(0) << (at % 64)
			if s.end <= at|63 {
				mask &= 1<<(s.end%64) - 1
			}
			if !visit(&o[at/64], mask) {
				return false
			}
		}
	}
	return true
}

func (o occupancy) free(spans []span) bool {
	return o.each(spans, func(word *uint64, mask uint64) bool { return *word&mask == 0 })
}

func (o occupancy) take(spans []span) {
	o.each(spans, func(word *uint64, mask uint64) bool {
		*word |= mask
		return true
	})
}

// allocator gives each virtual register the first machine register that is free for its
// whole lifetime, taking the most densely used first. One that finds none is kept in the
// frame, and the allocation starts again.
type allocator struct {
	*ir.Func
	order []ir.Reg // of preference
	// reloads is the first of the registers that spilling has added. They cannot be spilled.
	reloads ir.Reg

	lifetimes []lifetime
	taken     [ir.FirstVirtual]occupancy
	assigned  []ir.Reg
}

// allocate returns the machine register for each register.
func allocate(f *ir.Func, reserved []ir.Reg) ([]ir.Reg, error) {
	a := allocator{Func: f, reloads: ir.Reg(f.Regs())}
	// The registers for arguments come late, so that they stay free for the hints.
	for r := ir.Reg(lastCallerSaved); r >= firstCallerSaved; r-- {
		a.order = append(a.order, r)
	}
	for r := ir.Reg(firstCalleeSaved); r <= lastCalleeSaved; r++ {
		a.order = append(a.order, r)
	}
	a.order = slices.DeleteFunc(a.order, func(r ir.Reg) bool { return slices.Contains(reserved, r) })
	for {
		failed := a.attempt()
		if len(failed) == 0 {
			return a.assigned, nil
		}
		if slices.Max(failed) >= a.reloads {
			return nil, errors.New("an asm statement needs more registers than there are")
		}
		spill(f, failed)
	}
}

func (a *allocator) attempt() (failed []ir.Reg) {
	var positions int
	a.lifetimes, positions = lifetimes(a.Func)
	a.assigned = make([]ir.Reg, a.Regs())
	for r := range ir.FirstVirtual {
		a.taken[r], a.assigned[r] = make(occupancy, positions/64+1), r
		a.taken[r].take(a.lifetimes[r].spans)
	}
	var queue []ir.Reg
	for r := ir.FirstVirtual; int(r) < a.Regs(); r++ {
		if a.lifetimes[r].length > 0 {
			queue = append(queue, r)
		}
	}
	slices.SortStableFunc(queue, func(x, y ir.Reg) int { return cmp.Compare(a.priority(y), a.priority(x)) })
	for _, r := range queue {
		if !a.assign(r) {
			failed = append(failed, r)
		}
	}
	return failed
}

func (a *allocator) priority(r ir.Reg) float64 {
	l := &a.lifetimes[r]
	switch {
	case r >= a.reloads && a.Wide[r]: // a pair is the hardest to find
		return math.Inf(1)
	case r >= a.reloads:
		return math.MaxFloat64
	default:
		return l.weight / math.Sqrt(float64(l.length))
	}
}

func (a *allocator) assign(r ir.Reg) bool {
	const maxHints = 16
	hints := a.lifetimes[r].hints
	for _, hint := range hints[:min(len(hints), maxHints)] {
		if a.try(r, a.assigned[hint]) {
			return true
		}
	}
	return slices.ContainsFunc(a.order, func(to ir.Reg) bool { return a.try(r, to) })
}

func (a *allocator) try(r, to ir.Reg) bool {
	spans, last := a.lifetimes[r].spans, to
	if a.Wide[r] {
		last = to + 1
	}
	if a.Wide[r] && to%2 != 0 || !slices.Contains(a.order, to) || !slices.Contains(a.order, last) || !a.taken[to].free(spans) || !a.taken[last].free(spans) {
		return false
	}
	a.taken[to].take(spans)
	a.taken[last].take(spans)
	a.assigned[r] = to
	return true
}

// spill keeps some registers in the frame. One that only ever holds a constant is
// computed again at each use instead.
func spill(f *ir.Func, regs []ir.Reg) {
	defs, _ := f.Counts()
	reload := map[ir.Reg]*ir.Instr{}
	for _, r := range regs {
		reload[r] = nil
	}
	for in := range f.Instrs {
		if _, spilled := reload[in.Dst]; spilled && defs[in.Dst] == 1 && in.Op <= ir.MoveHigh && in.Args[0].Constant() {
			reload[in.Dst] = in
		}
	}
	for _, r := range regs {
		if size := int64(4); reload[r] == nil {
			if f.Wide[r] {
				size = 8
			}
			reload[r] = &ir.Instr{Op: ir.Load, Size: uint8(size), Args: []ir.Value{ir.Address(f.NewSlot(size, size)), {}}}
		}
	}
	for _, b := range f.Blocks {
		var instrs []*ir.Instr
		for _, in := range b.Instrs {
			if in != reload[in.Dst] {
				instrs = spillAround(f, instrs, in, reload)
			}
		}
		b.Instrs = instrs
	}
}

func spillAround(f *ir.Func, instrs []*ir.Instr, in *ir.Instr, reload map[ir.Reg]*ir.Instr) []*ir.Instr {
	// An asm statement may read and write one operand, which must then stay one register.
	renamed := map[ir.Reg]ir.Reg{}
	for i, a := range in.Args {
		if from := reload[a.Reg]; from != nil && renamed[a.Reg] == ir.None {
			load := *from
			load.Dst, load.Args, load.Pos = f.NewReg(f.Wide[a.Reg]), slices.Clone(from.Args), in.Pos
			renamed[a.Reg], instrs = load.Dst, append(instrs, &load)
		}
		if to := renamed[a.Reg]; to != ir.None {
			in.Args[i] = ir.In(to)
		}
	}
	instrs = append(instrs, in)
	in.Defs(func(r *ir.Reg) {
		if from := reload[*r]; from != nil {
			if renamed[*r] == ir.None {
				renamed[*r] = f.NewReg(f.Wide[*r])
			}
			*r = renamed[*r]
			instrs = append(instrs, &ir.Instr{Op: ir.Store, Size: from.Size, Args: []ir.Value{from.Args[0], {}, ir.In(*r)}, Pos: in.Pos})
		}
	})
	return instrs
}
