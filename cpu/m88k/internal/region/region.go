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
	// Token stands for this page's translations in the fetch cache.
	Token uint32
	// Translated are the page's earlier entries. A region stops where it meets one.
	Translated map[addr.Logical]native.Entry
	// Avoid are addresses that only the interpreter may reach.
	Avoid []addr.Logical
}

// Region is a list of steps in order of address.
type Region struct {
	Source
	Steps []Step

	index [addr.PageSize / 4]uint8 // 1 + the index in Steps, by word
}

// Find returns the index in Steps of an address, or -1.
func (r *Region) Find(pc addr.Logical) int {
	if pc.Page() != r.Page {
		return -1
	}
	return int(r.index[pc.Offset()/4]) - 1
}

// Build returns the region that starts at an address, or nil if that address is to
// be avoided.
func Build(source Source, start addr.Logical) *Region {
	r := &Region{Source: source, Steps: make([]Step, 0, maxSteps/4)}
	if !r.open(start) {
		return nil
	}
	type root struct {
		to    addr.Logical
		entry bool
	}
	roots := []root{{start, true}}
	for i := 0; i < len(roots); i++ {
		for pc := roots[i].to; r.open(pc) && r.Find(pc) < 0 && len(r.Steps) < maxSteps; pc += 4 {
			s := r.step(pc)
			r.Steps = append(r.Steps, s)
			r.index[pc.Offset()/4] = uint8(len(r.Steps))

			for target := range s.successors {
				// A loop's head is an entry, so that the interpreter can return to
				// translated code there.
				roots = append(roots, root{target, target <= pc && s.Cases == 0 || s.Interpret})
			}
			if after, ok := s.Return(); ok {
				roots = append(roots, root{after, true})
			}
			if !s.FallsThrough() {
				break
			}
		}
	}

	// A call is not followed, but its target may be here all the same.
	for _, s := range r.Steps {
		if target, _ := s.Target(s.PC); s.Op == isa.Bsr && s.Calls() {
			roots = append(roots, root{target, true})
		}
	}
	for _, l := range roots {
		if i := r.Find(l.to); i >= 0 {
			s := &r.Steps[i]
			s.Label, s.Entry = true, s.Entry || l.entry
		}
	}
	slices.SortFunc(r.Steps, func(a, b Step) int { return int(a.PC.Offset()) - int(b.PC.Offset()) })
	for i, s := range r.Steps {
		r.index[s.PC.Offset()/4] = uint8(i + 1)
	}
	r.findLoops()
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
