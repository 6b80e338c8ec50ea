package object

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"aviion/addr"
	"aviion/internal/input"
)

// Kind is what a symbol names.
type Kind uint8

// The kinds, in rising order of preference as the name of an address.
const (
	Absolute Kind = iota // a number that is not an address in the image
	Label                // an address with no type information
	Variable
	Function
)

func (k Kind) String() string { return [...]string{"absolute", "label", "variable", "function"}[k] }

// Symbol is a name for an address.
type Symbol struct {
	Name    string       `state:"Name"` // safe to print
	Address addr.Logical `state:"Address"`
	Size    uint32       `state:"Size"` // as the file says, or else as far as the next symbol or the segment's end
	Kind    Kind         `state:"Kind"`
	Global  bool         `state:"Global"`
}

// Symbols is a symbol table in order of address, with the best name for each
// address last. It is plain data, so saved state may hold it. Nil is an empty table.
type Symbols []Symbol

func newSymbols(list []Symbol, im *Image) Symbols {
	list = slices.DeleteFunc(list, func(s Symbol) bool { return s.Name == "" })
	rank := func(s Symbol) int {
		if s.Global {
			return 2*int(s.Kind) + 1
		}
		return 2 * int(s.Kind)
	}
	slices.Reverse(list) // among equals, prefer the first in the file
	slices.SortStableFunc(list, func(a, b Symbol) int {
		return cmp.Or(cmp.Compare(a.Address, b.Address), cmp.Compare(rank(a), rank(b)))
	})
	here, next := uint64(1<<32), uint64(1<<32)
	for i := range slices.Backward(list) {
		s := &list[i]
		s.Name = input.Printable(s.Name)
		if s.Kind == Absolute {
			s.Size = 0
			continue
		}
		if uint64(s.Address) < here {
			here, next = uint64(s.Address), here
		}
		if segment := im.SegmentAt(s.Address); s.Size == 0 && segment != nil {
			s.Size = uint32(min(next, segment.End()) - here)
		}
	}
	return list
}

// Lookup finds a symbol by name, a global one if it can.
func (t Symbols) Lookup(name string) (symbol Symbol, found bool) {
	for _, s := range t {
		if s.Name == name && (!found || s.Global && !symbol.Global) {
			symbol, found = s, true
		}
	}
	return symbol, found
}

// At finds the symbol that covers an address.
func (t Symbols) At(a addr.Logical) (Symbol, bool) {
	after := sort.Search(len(t), func(i int) bool { return t[i].Address > a })
	for _, s := range slices.Backward(t[:after]) {
		if s.Kind != Absolute {
			if uint32(a-s.Address) < s.Size {
				return s, true
			}
			break
		}
	}
	return Symbol{}, false
}

// Describe returns an address as "main" or "main+0x10", or "" if no symbol covers it.
func (t Symbols) Describe(a addr.Logical) string {
	s, ok := t.At(a)
	if !ok || s.Address == a {
		return s.Name
	}
	return fmt.Sprintf("%s+%#x", s.Name, uint32(a-s.Address))
}
