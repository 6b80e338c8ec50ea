// Package link joins relocatable units, from the assembler, ELF objects or archives,
// into a program or into one larger object.
package link

import (
	"debug/elf"
	"errors"
	"fmt"

	"aviion/internal/input"
)

// Limits.
const (
	MaxAlign    = 4 << 20  // one CMMU segment
	MaxContents = 64 << 20 // of a program, apart from what is only zero-filled

	maxErrors  = 25    // reported at once
	maxRepeats = 10000 // of errors that have been reported already
)

// Unit is one source or object. A static link of code that has fixed addresses does not change it.
type Unit struct {
	// Library is the name by which a shared object is found at run time. It is empty for any other unit.
	Library  string
	Sections []*Section
	Symbols  []*Symbol
}

// Section is a run of code or data that is placed as a whole.
type Section struct {
	Name        string
	Flags       elf.SectionFlag
	ZeroFilled  bool   // it has a Size but no Data
	Align       uint32 // a power of two
	Size        uint32
	Data        []byte
	Relocations []Relocation
	Fixed       bool // the source chose the Address
	Address     uint32
	Place       Place
}

// Definition says what a symbol's Value is.
type Definition uint8

// The definitions.
const (
	Undefined Definition = iota
	Imported             // its address in a shared object
	Common               // the alignment of storage that the linker provides
	Absolute             // a number
	Relative             // an offset in the symbol's Section
)

// Symbol is a name that a unit defines or needs.
type Symbol struct {
	Name       string
	Definition Definition
	Section    *Section
	Value      uint32
	Size       uint32
	Type       elf.SymType
	Bind       elf.SymBind
	Place      Place

	aliases []string // of an imported symbol, its own name among them
}

// Place is a position in the input. An object file has no line numbers.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return input.Printable(p.File)
	}
	return fmt.Sprintf("%s:%d", input.Printable(p.File), p.Line)
}

// Errors collects a line for each of the first maxErrors different errors.
type Errors struct {
	list  []error
	seen  map[string]bool
	total int // errors added, counting repeats
}

// Add records an error.
func (e *Errors) Add(at Place, cause error) {
	if e.Full() {
		return
	}
	e.total++
	line := fmt.Sprintf("%s: %.300s", at, input.Printable(cause.Error()))
	if e.seen == nil {
		e.seen = map[string]bool{}
	}
	if !e.seen[line] {
		e.seen[line], e.list = true, append(e.list, errors.New(line))
	}
	if len(e.list) == maxErrors {
		e.list = append(e.list, fmt.Errorf("%s: too many errors", at.File))
	}
}

// Full reports whether it is time to give up.
func (e *Errors) Full() bool { return len(e.list) >= maxErrors || e.total >= maxRepeats }

// Err returns the errors, one on each line, or nil.
func (e *Errors) Err() error { return errors.Join(e.list...) }

// globals chooses the symbol that each global name stands for. They are in order of first mention.
func globals(units []*Unit, errs *Errors) (list []*Symbol, byName map[string]*Symbol) {
	byName = map[string]*Symbol{}
	for _, u := range units {
		for _, s := range u.Symbols {
			if s.Bind == elf.STB_LOCAL {
				continue
			}
			switch chosen := byName[s.Name]; {
			case chosen == nil:
				chosen = new(*s)
				list, byName[s.Name] = append(list, chosen), chosen
			case s.strength() > chosen.strength():
				*chosen = *s
			case s.Definition == Common && chosen.Definition == Common:
				chosen.Size, chosen.Value = max(chosen.Size, s.Size), max(chosen.Value, s.Value)
			case s.strength() == strongest:
				errs.Add(s.Place, fmt.Errorf("%s is already defined at %v", s.Name, chosen.Place))
			}
		}
	}
	return list, byName
}

const strongest = 5

func (s *Symbol) strength() int {
	weak := s.Bind == elf.STB_WEAK
	switch {
	case s.Definition == Undefined && weak:
		return 0
	case s.Definition == Undefined:
		return 1
	case s.Definition == Imported:
		return 2
	case s.Definition == Common:
		return 4
	case weak:
		return 3
	}
	return strongest
}
