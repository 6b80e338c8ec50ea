package loader

import (
	"cmp"
	"slices"

	"aviion/addr"
	"aviion/internal/debuginfo"
	"aviion/kernel/vm"
	"aviion/object"
)

// Placement is where a program's own interpreter has mapped a shared object.
type Placement struct {
	Start addr.Logical `state:"Start"`
	Size  uint32       `state:"Size"`
	Bias  uint32       `state:"Bias"`
}

// addSymbols adds a library's symbols and debug information to those of a program that may be changed.
func (p *Program) addSymbols(library *Program, bias uint32) {
	for _, s := range library.Symbols {
		if s.Kind != object.Absolute {
			s.Address += addr.Logical(bias)
			p.Symbols = append(p.Symbols, s)
		}
	}
	slices.SortStableFunc(p.Symbols, func(a, b object.Symbol) int { return cmp.Compare(a.Address, b.Address) })
	for _, m := range library.Modules {
		m.Bias = bias
		p.Modules = append(p.Modules, m)
	}
}

// WithMapped returns the program with a file's symbols, if a mapping of that file's offset
// at an address is the text of a shared object.
func (p *Program) WithMapped(library *Program, offset uint32, at addr.Logical) *Program {
	i := slices.IndexFunc(library.segments, func(s vm.Segment) bool { return s.Kind == vm.Text && s.Offset&^(addr.PageSize-1) == offset })
	if library.Dynamic == nil || !library.Dynamic.Shared || i < 0 || len(p.Placements) >= maxObjects {
		return p
	}
	start, size := extent(library.segments)
	bias := at - library.segments[i].Address.Page()
	p = p.WithUnmapped(start+bias, size).clone()
	p.Placements = append(p.Placements, Placement{start + bias, size, uint32(bias)})
	p.addSymbols(library, uint32(bias))
	return p
}

// WithUnmapped returns the program without the symbols of the shared objects that start in a range.
func (p *Program) WithUnmapped(at addr.Logical, size uint32) *Program {
	for _, gone := range p.Placements {
		if uint32(gone.Start-at) >= size {
			continue
		}
		p = p.clone()
		p.Placements = slices.DeleteFunc(p.Placements, func(other Placement) bool { return other == gone })
		p.Symbols = slices.DeleteFunc(p.Symbols, func(s object.Symbol) bool { return uint32(s.Address-gone.Start) < gone.Size })
		p.Modules = slices.DeleteFunc(p.Modules, func(m debuginfo.Module) bool { return m.Bias == gone.Bias })
	}
	return p
}
