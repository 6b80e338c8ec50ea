package link

import (
	"debug/elf"
	"errors"
	"fmt"
	"math/bits"

	"aviion/internal/elf32"
	"aviion/internal/filetype"
	"aviion/internal/input"
)

// ReadObject reads a relocatable ELF object, or what a shared one exports.
// Of the sections that are not loaded, it keeps only DWARF's.
func ReadObject(name string, data []byte) (*Unit, error) {
	r := objectReader{place: Place{File: name}}
	if err := r.read(data); err != nil {
		return nil, fmt.Errorf("%s: %s", name, input.Printable(err.Error()))
	}
	return &r.unit, nil
}

type objectReader struct {
	place    Place
	unit     Unit
	sections []*Section // by ELF index; nil if left out
	symbols  []*Symbol  // likewise
}

func (r *objectReader) read(data []byte) error {
	if !elf32.Is(data) {
		return filetype.Mismatch(data, "a relocatable ELF object")
	}
	f, err := elf32.Read(data)
	if err != nil {
		return err
	}
	if elf.Type(f.Type) == elf.ET_DYN {
		r.unit, err = readShared(r.place.File, data)
		return err
	}
	if elf.Type(f.Type) != elf.ET_REL {
		return errors.New("already linked, and not a relocatable object such as aviion asm -c makes")
	}
	sections, err := f.Sections()
	if err != nil {
		return err
	}
	for _, s := range sections {
		if err := r.addSection(s); err != nil {
			return err
		}
	}
	for _, s := range elf32.Symbols(sections) {
		if err := r.addSymbol(s); err != nil {
			return err
		}
	}
	for _, s := range sections {
		// A program runs without its debug information, so damage there is no error.
		if err := r.addRelocations(s); err != nil && !at(r.sections, s.Info).IsDebug() {
			return err
		}
	}
	return nil
}

func alignment(name string, align uint32) (uint32, error) {
	if bits.OnesCount32(align) > 1 || align > MaxAlign {
		return 0, fmt.Errorf("the alignment of %s, %d, is not a power of two up to %s", name, align, input.Size(MaxAlign))
	}
	return max(align, 1), nil
}

func (r *objectReader) addSection(s elf32.Section) (err error) {
	flags, kind := elf.SectionFlag(s.Flags), elf.SectionType(s.Type)
	section := &Section{Name: s.Name, Flags: flags, ZeroFilled: kind == elf.SHT_NOBITS, Align: 1, Size: s.Size, Data: s.Data, Place: r.place}
	if flags&elf.SHF_ALLOC == 0 && !section.IsDebug() || kind == elf.SHT_NULL {
		r.sections = append(r.sections, nil)
		return nil
	}
	if !section.IsDebug() {
		section.Align, err = alignment(s.Name, s.Addralign)
	}
	r.sections, r.unit.Sections = append(r.sections, section), append(r.unit.Sections, section)
	return err
}

func at[T any](list []*T, index uint32) *T {
	if uint64(index) >= uint64(len(list)) {
		return nil
	}
	return list[index]
}

func (r *objectReader) addSymbol(s elf32.Symbol) (err error) {
	symbol := &Symbol{Name: s.Name, Value: s.Value, Size: s.Size, Type: elf.ST_TYPE(s.Info), Bind: elf.ST_BIND(s.Info), Place: r.place}
	switch index := elf.SectionIndex(s.Shndx); {
	case len(r.symbols) == 0, symbol.Type == elf.STT_FILE:
		symbol = nil
	case index == elf.SHN_UNDEF:
	case index == elf.SHN_ABS:
		symbol.Definition = Absolute
	case index == elf.SHN_COMMON:
		symbol.Definition, symbol.Bind = Common, elf.STB_GLOBAL
		symbol.Value, err = alignment(s.Name, s.Value)
	default:
		symbol.Definition, symbol.Section = Relative, at(r.sections, uint32(index))
		if symbol.Section == nil {
			symbol = nil
		} else if symbol.Section.IsDebug() {
			symbol.Bind = elf.STB_LOCAL
		}
	}
	r.symbols = append(r.symbols, symbol)
	if symbol != nil {
		r.unit.Symbols = append(r.unit.Symbols, symbol)
	}
	return err
}

func (r *objectReader) addRelocations(s elf32.Section) error {
	section, kind := at(r.sections, s.Info), elf.SectionType(s.Type)
	if section == nil || kind != elf.SHT_RELA && kind != elf.SHT_REL {
		return nil
	}
	if kind == elf.SHT_REL {
		return errors.New("its relocations have no addends, which the 88000's must have")
	}
	for _, entry := range s.Relocations() {
		number, index := elf.R_TYPE32(entry.Info), elf.R_SYM32(entry.Info)
		field, how, known := fieldOf(number)
		if field.Relative() {
			entry.Off &^= 3
		}
		switch symbol := at(r.symbols, index); {
		case number == 0:
		case !known:
			return fmt.Errorf("relocation type %d is not supported", number)
		case symbol == nil && index != 0, symbol != nil && symbol.Section.IsDebug() && !section.IsDebug(),
			uint64(entry.Off)+uint64(field.Size()) > uint64(len(section.Data)):
			return fmt.Errorf("damaged: the relocation at %s+%#x refers to nothing that is loaded", section.Name, entry.Off)
		default:
			section.Relocations = append(section.Relocations, Relocation{Offset: entry.Off, Field: field, Addressing: how, Symbol: symbol, Addend: entry.Addend, Place: r.place})
		}
	}
	return nil
}

func (s *Section) header() elf.Section32 {
	kind := elf.SHT_PROGBITS
	if s.ZeroFilled {
		kind = elf.SHT_NOBITS
	}
	const kept = elf.SHF_ALLOC | elf.SHF_WRITE | elf.SHF_EXECINSTR
	return elf.Section32{Type: uint32(kind), Flags: uint32(s.Flags & kept), Size: s.Size, Addralign: s.Align}
}

func (s *Symbol) entry(value uint32, section uint16) elf32.Symbol {
	index := [...]elf.SectionIndex{elf.SHN_UNDEF, elf.SHN_UNDEF, elf.SHN_COMMON, elf.SHN_ABS, elf.SectionIndex(section)}[s.Definition]
	return elf32.Symbol{Name: s.Name, Sym32: elf.Sym32{Value: value, Size: s.Size, Info: elf.ST_INFO(s.Bind, s.Type), Shndx: uint16(index)}}
}

// WriteObject returns the units as one relocatable ELF object.
func WriteObject(units []*Unit) ([]byte, error) {
	var errs Errors
	var sections []*Section
	var symbols []*Symbol
	for _, u := range units {
		if u.Library != "" {
			return nil, fmt.Errorf("%s: a shared object cannot become part of a relocatable one", u.Library)
		}
		sections = append(sections, u.Sections...)
		for _, s := range u.Symbols {
			if s.Bind == elf.STB_LOCAL {
				symbols = append(symbols, s)
			}
		}
	}
	// Each section may need a relocation section, and there are four other
	// sections.
	if limit := elf32.MaxSections/2 - 2; len(sections) > limit {
		return nil, fmt.Errorf("%v: the object would have more than the limit of %d sections", sections[limit].Place, limit)
	}
	w := elf32.NewWriter(0)
	sectionIndex := map[*Section]uint16{}
	for _, s := range sections {
		sectionIndex[s] = w.AddSection(s.Name, s.header(), s.Data)
		if s.Fixed {
			errs.Add(s.Place, errors.New("a relocatable object cannot hold the address that org gives"))
		}
	}
	list, byName := globals(units, &errs)
	var entries []elf32.Symbol
	symbolIndex := map[*Symbol]uint32{}
	for _, s := range append(symbols, list...) {
		entries = append(entries, s.entry(s.Value, sectionIndex[s.Section]))
		symbolIndex[s] = uint32(len(entries))
	}
	table := w.AddSymbols(entries)
	for _, s := range sections {
		var entries []elf.Rela32
		for _, r := range s.Relocations {
			if r.Compute != nil {
				errs.Add(r.Place, errors.New("a relocatable object can hold only an address plus a number, or hi16 or lo16 of that"))
			}
			if r.Symbol != nil && r.Symbol.Bind != elf.STB_LOCAL {
				r.Symbol = byName[r.Symbol.Name]
			}
			entries = append(entries, elf.Rela32{Off: r.Offset, Info: elf.R_INFO32(symbolIndex[r.Symbol], uint32(int(r.Field)+int(r.Addressing))), Addend: r.Addend})
		}
		if entries != nil {
			w.AddRelocations(s.Name, sectionIndex[s], table, entries)
		}
	}
	if err := errs.Err(); err != nil {
		return nil, err
	}
	return w.Finish(elf.ET_REL, 0), nil
}
