package link

import (
	"debug/elf"
	"slices"
)

// Search returns the units, followed by the archive members that they need, directly
// or not. A symbol comes from the first archive that defines it. The entry, if there is
// one, is needed too, unless a unit has a symbol of that name.
//
// As with ld, a weak reference needs nothing, and a common symbol needs a member only
// if that member initialises it.
func Search(units []*Unit, archives []*Archive, entry string) ([]*Unit, error) {
	if len(archives) == 0 {
		return units, nil
	}
	s := search{archives: archives, defined: map[string]*Symbol{}, seen: map[*Member]*Unit{}, taken: map[*Unit]bool{}}
	hasEntry := entry == ""
	for _, u := range units {
		s.add(u)
		hasEntry = hasEntry || slices.ContainsFunc(u.Symbols, func(s *Symbol) bool { return s.Name == entry && s.Definition != Undefined })
	}
	if !hasEntry {
		if err := s.resolve(&Symbol{Name: entry, Bind: elf.STB_GLOBAL}); err != nil {
			return nil, err
		}
	}
	for i := 0; i < len(s.units); i++ { // the list grows
		for _, symbol := range s.units[i].Symbols {
			if err := s.resolve(symbol); err != nil {
				return nil, err
			}
		}
	}
	return s.units, nil
}

type search struct {
	archives []*Archive
	units    []*Unit
	defined  map[string]*Symbol // the strongest definition of each global so far
	seen     map[*Member]*Unit
	taken    map[*Unit]bool
}

func (s *search) add(u *Unit) {
	s.units, s.taken[u] = append(s.units, u), true
	for _, symbol := range u.Symbols {
		old := s.defined[symbol.Name]
		if symbol.isGlobalDefinition() && (old == nil || symbol.strength() > old.strength()) {
			s.defined[symbol.Name] = symbol
		}
	}
}

func (s *search) find(name string) (*Archive, *Member) {
	for _, a := range s.archives {
		if m := a.index[name]; m != nil {
			return a, m
		}
	}
	return nil, nil
}

// resolve takes the member that a reference needs, if there is one.
func (s *search) resolve(reference *Symbol) (err error) {
	old := s.defined[reference.Name]
	if reference.Bind != elf.STB_GLOBAL || old != nil && old.Definition != Common {
		return nil
	}
	archive, member := s.find(reference.Name)
	if member == nil || s.taken[s.seen[member]] || old != nil && archive.builtIn {
		return nil
	}
	if s.seen[member] == nil {
		if s.seen[member], err = ReadObject(archive.nameOf(member), member.Data); err != nil {
			return err
		}
	}
	unit := s.seen[member]
	if old != nil && !slices.ContainsFunc(unit.Symbols, func(s *Symbol) bool { return s.Name == old.Name && s.initialisesData() }) {
		return nil
	}
	if archive.builtIn {
		s.dropOverridden(unit, member)
	}
	s.add(unit)
	return nil
}

// dropOverridden turns a library member's definitions into references where the
// program, or an earlier archive, has its own.
func (s *search) dropOverridden(unit *Unit, member *Member) {
	for _, symbol := range unit.Symbols {
		if !symbol.isGlobalDefinition() {
			continue
		}
		old := s.defined[symbol.Name]
		if old != nil && old.Definition == Common && symbol.isData() {
			continue // the program only declares it, as old programs do errno
		}
		if _, first := s.find(symbol.Name); old != nil || first != member {
			*symbol = Symbol{Name: symbol.Name, Bind: elf.STB_GLOBAL, Place: symbol.Place}
		}
	}
}

func (s *Symbol) isGlobalDefinition() bool {
	return s.Bind != elf.STB_LOCAL && s.Definition != Undefined
}

func (s *Symbol) isData() bool { return s.Section == nil || s.Section.Flags&elf.SHF_EXECINSTR == 0 }

func (s *Symbol) initialisesData() bool {
	return s.Bind == elf.STB_GLOBAL && s.strength() == strongest && s.isData()
}
