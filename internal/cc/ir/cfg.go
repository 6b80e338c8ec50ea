package ir

import "slices"

// Tidy removes the blocks that nothing reaches, and works out the predecessors. If
// thread is set, it also skips the blocks that only jump, and joins straight runs.
func (f *Func) Tidy(thread bool) {
	if thread {
		f.threadJumps()
	}
	f.prune()
	if thread && f.joinBlocks() {
		f.prune()
	}
}

func (f *Func) threadJumps() {
	// The bound ends the search in an empty infinite loop.
	const maxHops = 32
	for _, b := range slices.Backward(f.Blocks) {
		if b.Last().Op == JumpIndirect {
			continue
		}
		for i, to := range b.Succs {
			for hops := 0; hops < maxHops && len(to.Instrs) == 1 && to.Last().Op == Jump; hops++ {
				to = to.Succs[0]
			}
			b.Succs[i] = to
		}
		foldBranch(b)
	}
}

func (f *Func) prune() {
	reached := map[*Block]bool{}
	var stack []*Block
	for i, b := range f.Blocks {
		b.Preds = b.Preds[:0]
		if i == 0 || b.Label != nil {
			reached[b], stack = true, append(stack, b)
		}
	}
	for len(stack) > 0 {
		b := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, to := range b.Succs {
			if !reached[to] {
				reached[to], stack = true, append(stack, to)
			}
		}
	}
	// The marks of a block that goes pass to the next one that stays.
	var marks []string
	f.Blocks = slices.DeleteFunc(f.Blocks, func(b *Block) bool {
		marks = append(marks, b.Marks...)
		if reached[b] {
			b.Marks, marks = marks, nil
		}
		return !reached[b]
	})
	f.EndMarks = append(f.EndMarks, marks...)
	for i, b := range f.Blocks {
		b.Index = i
		for _, to := range b.Succs {
			to.Preds = append(to.Preds, b)
		}
	}
}

// joinBlocks appends to each block the next one, if that has no other way in.
func (f *Func) joinBlocks() (joined bool) {
	into := f.Blocks[0]
	for _, b := range f.Blocks[1:] {
		if into.Last().Op == Jump && into.Succs[0] == b && len(b.Preds) == 1 && b.Label == nil {
			into.Instrs, into.Succs, joined = append(into.Instrs[:len(into.Instrs)-1], b.Instrs...), b.Succs, true
		} else {
			into = b
		}
	}
	return joined
}

// loop is a run of blocks in the text, the last of which can jump back to the first.
type loop struct{ first, last int }

// findLoops returns the loops, each before any that holds it, and sets the blocks' depths.
func (f *Func) findLoops() (loops []loop) {
	change := make([]int, len(f.Blocks)+1)
	for _, b := range slices.Backward(f.Blocks) {
		last := -1
		for _, from := range b.Preds {
			last = max(last, from.Index)
		}
		if last >= b.Index {
			loops = append(loops, loop{b.Index, last})
			change[b.Index]++
			change[last+1]--
		}
	}
	depth := 0
	for i, b := range f.Blocks {
		depth += change[i]
		b.Depth = depth
	}
	return loops
}
