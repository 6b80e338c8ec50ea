package ir

import "slices"

// Optimise simplifies a function before its instructions are fitted to the machine.
func (f *Func) Optimise() {
	f.Tidy(true)
	f.assignDirectly()
	f.delayIncrements()
	for range 2 {
		f.numberValues(true)
		f.Tidy(true)
		f.RemoveDead()
	}
	f.assignDirectly()
}

// OptimiseFitted shares and hoists the instructions that fitting added, and keeps the rest as they are.
func (f *Func) OptimiseFitted() {
	f.numberValues(false)
	f.hoistInvariants()
	f.numberValues(false)
	f.RemoveDead()
}

// assignDirectly turns "t = a+b; v = t" into "v = a+b", if t has no other use.
func (f *Func) assignDirectly() {
	defs, uses := f.Counts()
	for _, b := range f.Blocks {
		kept := b.Instrs[:0]
		for _, in := range b.Instrs {
			if n := len(kept); n > 0 && in.Op == Move && in.Dst.Virtual() {
				if t := in.Args[0].Reg; t.Virtual() && kept[n-1].Dst == t && defs[t] == 1 && uses[t] == 1 {
					kept[n-1].Dst = in.Dst
					continue
				}
			}
			kept = append(kept, in)
		}
		b.Instrs = kept
	}
}

// delayIncrements moves the addition of "t = p; p = p+1" later, so that what uses t can
// use p instead, and *p++ needs no copy.
func (f *Func) delayIncrements() {
	const maxDistance = 8
	for _, b := range f.Blocks {
		for i := len(b.Instrs) - 2; i > 0; i-- {
			before, add := b.Instrs[i-1], b.Instrs[i]
			p := In(add.Dst)
			if add.Op != Add || add.Args[0] != p || !add.Args[1].Number() || before.Op != Move || before.Args[0] != p {
				continue
			}
			to := i
			for j := i + 1; j < min(len(b.Instrs)-1, i+maxDistance); j++ {
				next := b.Instrs[j]
				if next.Op > Store || next.Dst == p.Reg || slices.Contains(next.Args, p) {
					break
				}
				if slices.Contains(next.Args, In(before.Dst)) {
					to = j
				}
			}
			copy(b.Instrs[i:to], b.Instrs[i+1:])
			b.Instrs[to] = add
		}
	}
}

// RemoveDead removes the pure instructions whose results are never used. A load always
// stays, so a volatile object needs no special treatment.
func (f *Func) RemoveDead() {
	assigners := make([][]*Instr, f.Regs())
	live := make([]bool, f.Regs())
	var work []*Instr
	for in := range f.Instrs {
		if in.Pure() {
			assigners[in.Dst] = append(assigners[in.Dst], in)
		} else {
			work = append(work, in)
		}
	}
	for len(work) > 0 {
		in := work[len(work)-1]
		work = work[:len(work)-1]
		for _, a := range in.Args {
			if !live[a.Reg] {
				live[a.Reg], work = true, append(work, assigners[a.Reg]...)
			}
		}
	}
	for _, b := range f.Blocks {
		b.Instrs = slices.DeleteFunc(b.Instrs, func(in *Instr) bool {
			return in.Pure() && (!live[in.Dst] || in.Op == Move && in.Args[0].Reg == in.Dst)
		})
	}
}

// hoistInvariants moves out of each loop what gives the same result every time round.
func (f *Func) hoistInvariants() {
	// More would only be spilled, and deeper loops would make the time quadratic.
	const maxHoisted, maxNesting = 48, 8
	defs, _ := f.Counts()
	assignedIn, visits := make([]int, f.Regs()), make([]int, len(f.Blocks))
	for n, l := range f.findLoops() {
		if visits[l.last] >= maxNesting {
			continue
		}
		body, stamp := f.Blocks[l.first:l.last+1], n+1
		for _, b := range body {
			visits[b.Index]++
			for _, in := range b.Instrs {
				in.Defs(func(r *Reg) { assignedIn[*r] = stamp })
			}
		}
		entry := onlyEntry(body)
		if entry == nil {
			continue
		}
		varies := func(a Value) bool { return !a.Constant() && (!a.Reg.Virtual() || assignedIn[a.Reg] == stamp) }
		var hoisted []*Instr
		for _, b := range body {
			b.Instrs = slices.DeleteFunc(b.Instrs, func(in *Instr) bool {
				invariant := in.Pure() && in.Op <= lastSpeculable && defs[in.Dst] == 1 && len(hoisted) < maxHoisted && !slices.ContainsFunc(in.Args, varies)
				if invariant {
					hoisted, assignedIn[in.Dst] = append(hoisted, in), 0
				}
				return invariant
			})
		}
		entry.Instrs = slices.Insert(entry.Instrs, len(entry.Instrs)-1, hoisted...)
	}
}

// onlyEntry returns the one block from which a run of blocks is entered, or nil.
func onlyEntry(body []*Block) (entry *Block) {
	for _, b := range body {
		for _, from := range b.Preds {
			if from.Index >= body[0].Index && from.Index <= body[len(body)-1].Index {
				continue
			}
			if entry != nil && entry != from {
				return nil
			}
			entry = from
		}
	}
	return entry
}
