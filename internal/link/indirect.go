package link

import (
	"debug/elf"
	"encoding/binary"
	"fmt"
	"slices"

	"aviion/internal/dynamic"
)

// Addressing says what a relocation's field holds. The values are the differences
// between ELF's numbers for the same field.
type Addressing int8

// The ways. Position-independent code uses the last two.
const (
	Direct   Addressing = 0
	ToGOT    Addressing = -8 // #abdiff: the distance from the address to the global offset table
	GOTEntry Addressing = 40 // #got_rel: the offset of that table's entry for the address
)

// indirection rewrites the relocations that a plain link cannot fill: it makes the global
// offset table (GOT), the stubs of the procedure linkage table (PLT), and the list of
// relocations that are left for run time.
type indirection struct {
	shared bool
	errs   *Errors
	byName map[string]*Symbol

	made     Unit
	got, plt *table
	entries  map[target]uint32 // offsets in the GOT
	stubs    map[string]*Symbol
	copies   map[string]bool
	// late are the relocations for run time, and jumps those of them that are for stubs.
	late, jumps []lateRelocation
}

// target is an address: a symbol, which is the chosen one if it is global, and an addend.
type target struct {
	symbol *Symbol
	addend int32
}

type lateRelocation struct {
	at   target
	kind uint8
	to   target
}

// table is a section that the linker makes.
type table struct{ *Section }

func (x *indirection) newTable(name string, flags elf.SectionFlag) *table {
	s := &Section{Name: name, Flags: elf.SHF_ALLOC | flags, Align: 4}
	x.made.Sections = append(x.made.Sections, s)
	return &table{s}
}

func startOf(s *Section) *Symbol { return &Symbol{Definition: Relative, Section: s} }

func (t *table) words(words ...uint32) {
	t.Data, _ = binary.Append(t.Data, binary.BigEndian, words)
	t.Size = uint32(len(t.Data))
}

func (t *table) address(of target) {
	t.Relocations = append(t.Relocations, Relocation{Offset: t.Size, Field: Word, Symbol: of.symbol, Addend: of.addend})
	t.words(0)
}

func distance(from, to target) func(func(*Symbol) uint32) (int64, error) {
	return func(address func(*Symbol) uint32) (int64, error) {
		return int64(address(to.symbol) + uint32(to.addend) - address(from.symbol) - uint32(from.addend)), nil
	}
}

// indirect rewrites those relocations in place, and returns the units and then the one
// with the linker's own tables. It returns the units as they are if none needs it.
func indirect(units []*Unit, layout Layout, errs *Errors) ([]*Unit, *dynamicTables) {
	linksLate := layout.Shared || slices.ContainsFunc(units, func(u *Unit) bool { return u.Library != "" })
	if !linksLate && !slices.ContainsFunc(units, (*Unit).usesGOT) {
		return units, nil
	}
	units = slices.Clip(units)
	x := &indirection{shared: layout.Shared, errs: errs, entries: map[target]uint32{}, stubs: map[string]*Symbol{}, copies: map[string]bool{}}
	var list []*Symbol
	list, x.byName = globals(units, &Errors{}) // the link proper reports these errors
	x.got, x.plt = x.newTable(".got", elf.SHF_WRITE), x.newTable(".plt", elf.SHF_EXECINSTR)
	for _, u := range units {
		for _, s := range u.Sections {
			for i := 0; i < len(s.Relocations) && !s.IsDebug(); i++ {
				x.rewrite(s, &s.Relocations[i])
			}
		}
	}
	if !linksLate {
		return append(units, &x.made), nil
	}
	tables := x.writeTables(units, list, layout)
	return append(units, &x.made), tables
}

func (u *Unit) usesGOT() bool {
	return slices.ContainsFunc(u.Sections, func(s *Section) bool {
		return slices.ContainsFunc(s.Relocations, func(r Relocation) bool { return r.Addressing != Direct })
	})
}

// bindsLate reports whether a symbol's address is known only at run time. In a shared
// object that is so for any global, since the program may have its own.
func (x *indirection) bindsLate(s *Symbol) bool {
	if s == nil || s.Bind == elf.STB_LOCAL || isTableBound(s.Name) {
		return false
	}
	return s.Definition == Imported || x.shared && s.Definition != Absolute
}

func (x *indirection) rewrite(s *Section, r *Relocation) {
	to := target{r.Symbol, r.Addend}
	if r.Symbol != nil && r.Symbol.Bind != elf.STB_LOCAL {
		to.symbol = x.byName[r.Symbol.Name]
	}
	late, moves := x.bindsLate(to.symbol), r.Compute != nil || to.symbol != nil && to.symbol.Definition != Absolute
	switch {
	case r.Addressing == GOTEntry:
		r.Symbol, r.Addend = nil, int32(x.entryFor(to, r.Place))
	case r.Addressing == ToGOT:
		r.Compute = distance(to, target{symbol: startOf(x.got.Section)})
	case late && r.Field == Disp26, late && !x.shared && to.symbol.Type == elf.STT_FUNC:
		r.Symbol = x.stubFor(to.symbol)
	case late && !x.shared:
		x.copyOf(to.symbol)
	case !x.shared || !moves || r.Field.Relative():
	case r.Field != Word || r.Compute != nil || s.Flags&elf.SHF_EXECINSTR != 0:
		x.errs.Add(r.Place, fmt.Errorf("%s has a fixed address in it, so it cannot go in a shared object: compile with -fPIC", s.Name))
	default:
		s.Flags |= elf.SHF_WRITE // so that the text stays shared
		kind := uint8(dynamic.LoadBased)
		if late {
			kind, r.Symbol = uint8(Word), nil
		}
		x.late = append(x.late, lateRelocation{target{startOf(s), int32(r.Offset)}, kind, to})
	}
	r.Addressing = Direct
}

func (x *indirection) entryFor(to target, place Place) uint32 {
	if _, made := x.entries[to]; !made {
		x.entries[to] = x.got.Size
		r := Relocation{Offset: x.got.Size, Field: Word, Symbol: to.symbol, Addend: to.addend, Place: place}
		x.got.words(0)
		x.rewrite(x.got.Section, &r)
		x.got.Relocations = append(x.got.Relocations, r)
	}
	return x.entries[to]
}

// stubFor returns the code that jumps to a function, wherever it turns out to be. The
// stub finds its own address, so its caller need not have set up a register.
func (x *indirection) stubFor(function *Symbol) *Symbol {
	if x.stubs[function.Name] == nil {
		slot, start := x.newTable(".got.plt", elf.SHF_WRITE), x.plt.Size
		slot.words(0)
		x.jumps = append(x.jumps, lateRelocation{target{symbol: startOf(slot.Section)}, dynamic.JumpSlot, target{symbol: function}})
		x.plt.words(
			0xf5605801, // or    r11,r0,r1
			0xcc000002, // bsr.n .+8
			0x5d400000, // or.u  r10,r0,hi16(slot - r1)
			0x594a0000, // or    r10,r10,lo16(slot - r1)
			0xf54a1401, // ld    r10,r10,r1
			0xf400c40a, // jmp.n r10
			0xf420580b, // or    r1,r0,r11
		)
		toSlot := distance(target{startOf(x.plt.Section), int32(start + 12)}, target{symbol: startOf(slot.Section)})
		x.plt.Relocations = append(x.plt.Relocations,
			Relocation{Offset: start + 10, Field: High16, Compute: toSlot}, Relocation{Offset: start + 14, Field: Low16, Compute: toSlot})
		stub := &Symbol{Name: function.Name + "@plt", Definition: Relative, Section: x.plt.Section, Value: start, Size: x.plt.Size - start, Type: elf.STT_FUNC}
		x.stubs[function.Name], x.made.Symbols = stub, append(x.made.Symbols, stub)
	}
	return x.stubs[function.Name]
}

// copyOf gives the program room for a library's variable, under each of its names. The
// dynamic linker copies the variable there, and has the library use the copy.
func (x *indirection) copyOf(variable *Symbol) {
	if x.copies[variable.Name] {
		return
	}
	room := &Section{Name: ".dynbss", ZeroFilled: true, Align: 8, Size: variable.Size}
	x.made.Sections = append(x.made.Sections, room)
	x.late = append(x.late, lateRelocation{target{symbol: startOf(room)}, dynamic.Copy, target{symbol: variable}})
	for _, alias := range variable.aliases {
		if x.byName[alias].Definition == Imported {
			x.copies[alias] = true
			x.made.Symbols = append(x.made.Symbols, &Symbol{Name: alias, Definition: Relative, Section: room, Size: room.Size, Type: elf.STT_OBJECT, Bind: elf.STB_GLOBAL})
		}
	}
}
