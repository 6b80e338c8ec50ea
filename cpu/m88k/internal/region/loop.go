package region

import "math/bits"

// Loop is a set of steps that can all reach each other with no call. A back end may
// give its registers to those that the loop uses most.
type Loop struct {
	// Uses estimates, by register, how often it is used for each entry to the loop.
	Uses [32]int
}

// edge joins two indexes in Steps.
type edge struct{ from, to int }

func (r *Region) findLoops() {
	var edges []edge
	for i := range r.Steps {
		s := &r.Steps[i]
		for to := range s.successors {
			if j := r.Find(to); j >= 0 && !s.Interpret {
				edges = append(edges, edge{i, j})
			}
		}
		if j := r.Find(s.PC + 4); j >= 0 && s.FallsThrough() {
			edges = append(edges, edge{i, j})
		}
	}

	var depth [maxSteps]int
	for _, e := range edges {
		if e.to > e.from || r.Steps[e.from].Cases > 0 {
			continue
		}
		if r.Steps[e.to].Loop == nil {
			r.gatherLoop(e.to, edges)
		}
		if r.Steps[e.to].Loop == r.Steps[e.from].Loop {
			for i := e.to; i <= e.from; i++ {
				depth[i]++
			}
		}
	}
	for i, s := range r.Steps {
		if s.Loop == nil {
			continue
		}
		for used := s.Reads() | s.Writes() | s.slotUses(); used != 0; used &= used - 1 {
			s.Loop.Uses[bits.TrailingZeros32(used)] += 1 << (2 * min(depth[i], 4))
		}
	}
}

// gatherLoop makes a loop of the steps that are reachable from head and can
// reach it.
func (r *Region) gatherLoop(head int, edges []edge) {
	var follows, leads [maxSteps]bool
	for grew := true; grew; {
		grew = false
		for i, e := range edges {
			if (e.from == head || follows[e.from]) && !follows[e.to] {
				follows[e.to], grew = true, true
			}
			e = edges[len(edges)-1-i]
			if (e.to == head || leads[e.to]) && !leads[e.from] {
				leads[e.from], grew = true, true
			}
		}
	}
	loop := &Loop{}
	for i := range r.Steps {
		if follows[i] && leads[i] {
			r.Steps[i].Loop = loop
		}
	}
}

func (s *Step) slotUses() uint32 {
	if s.Slot.Row == nil {
		return 0
	}
	return s.Slot.Reads() | s.Slot.Writes()
}
