// Package dynamic reads the tables with which an ELF executable or shared object is
// linked at run time. It trusts nothing in the file.
package dynamic

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"aviion/internal/elf32"
	"aviion/internal/input"
)

// Info is what a dynamic linker needs of a file. Addresses are those that it was linked at.
type Info struct {
	Shared      bool     `state:"Shared"` // it is a shared object, not a program
	Interpreter string   `state:"Interpreter"`
	Name        string   `state:"Name"` // its DT_SONAME
	Needed      []string `state:"Needed"`
	SearchPath  []string `state:"SearchPath"`

	Symbols     []Symbol       `state:"Symbols"`
	Exports     map[string]int `state:"Exports"` // the index of each symbol that has a value
	Relocations []Relocation   `state:"Relocations"`
	Init        Hooks          `state:"Init"`
	Fini        Hooks          `state:"Fini"`

	// Headers is the address of the program headers, for the auxiliary vector.
	Headers     uint32 `state:"Headers"`
	HeaderCount uint32 `state:"HeaderCount"`
}

// Symbol is an entry of the dynamic symbol table. In a program, a function that is not
// Defined may have a Value: the address of its stub, which then stands for it everywhere.
type Symbol struct {
	Name     string `state:"Name"`
	Value    uint32 `state:"Value"`
	Size     uint32 `state:"Size"`
	Defined  bool   `state:"Defined"`
	Absolute bool   `state:"Absolute"`
	Function bool   `state:"Function"`
	Local    bool   `state:"Local"`
	Weak     bool   `state:"Weak"`
}

// Relocation is a field that is filled in at run time.
type Relocation struct {
	Address uint32 `state:"Address"`
	Type    uint8  `state:"Type"`
	Symbol  uint32 `state:"Symbol"` // an index into Symbols
	Addend  int32  `state:"Addend"`
}

// The types of relocation that only a dynamic linker meets.
const (
	Copy      = 1  // the program's own copy of a library's variable
	JumpSlot  = 2  // where a stub finds its function
	LoadBased = 16 // a word that holds an address in the same object
)

// Hooks are an object's initialisers or finalisers: one function, and an array of pointers to more.
type Hooks struct {
	Function uint32 `state:"Function"`
	Array    uint32 `state:"Array"`
	Count    uint32 `state:"Count"`
}

// Limits that no real file comes near.
const maxName, maxNeeded, maxHooks, maxTable = 1024, 256, 1 << 16, 2 << 20

type reader struct {
	data     []byte
	programs []elf.Prog32
	tags     map[elf.DynTag]uint32
	names    string
}

// Read returns a file's tables, or nil if it is statically linked.
func Read(data []byte) (*Info, error) {
	f, err := elf32.Read(data)
	if err != nil {
		return nil, err
	}
	r := reader{data: data, tags: map[elf.DynTag]uint32{}}
	if r.programs, err = f.Programs(); err != nil {
		return nil, err
	}
	info := &Info{Shared: elf.Type(f.Type) == elf.ET_DYN, HeaderCount: uint32(f.Phnum), Exports: map[string]int{}}
	var entries, interpreter []byte
	for _, p := range r.programs {
		switch kind := elf.ProgType(p.Type); {
		case kind == elf.PT_INTERP:
			interpreter, err = elf32.Slice(data, "its interpreter's name", uint64(p.Off), uint64(min(p.Filesz, maxName)))
		case kind == elf.PT_DYNAMIC:
			entries, err = elf32.Slice(data, "its dynamic section", uint64(p.Off), uint64(p.Filesz))
		case kind == elf.PT_LOAD && info.Headers == 0:
			info.Headers = p.Vaddr - p.Off + f.Phoff
		}
		if err != nil {
			return nil, err
		}
	}
	if entries == nil && interpreter == nil && !info.Shared {
		return nil, nil
	}
	interpreter, _, _ = bytes.Cut(interpreter, []byte{0})
	info.Interpreter = string(interpreter)
	return info, r.read(info, elf32.Records[elf.Dyn32](entries))
}

// at returns the bytes that are loaded at an address.
func (r *reader) at(what string, address uint32, size uint64) ([]byte, error) {
	if size > maxTable {
		return nil, fmt.Errorf("%s is larger than the limit of %s", what, input.Size(maxTable))
	}
	for _, p := range r.programs {
		if offset := uint64(address - p.Vaddr); elf.ProgType(p.Type) == elf.PT_LOAD && offset+size <= uint64(p.Filesz) {
			return elf32.Slice(r.data, what, uint64(p.Off)+offset, size)
		}
	}
	if size == 0 {
		return nil, nil
	}
	return nil, fmt.Errorf("damaged: %s, at %#x, is outside its segments", what, address)
}

func (r *reader) name(offset uint32) string {
	rest := r.names[min(uint64(offset), uint64(len(r.names))):]
	name, _, _ := strings.Cut(rest[:min(len(rest), maxName)], "\x00")
	return input.Printable(name)
}

func (r *reader) read(info *Info, entries []elf.Dyn32) error {
	var needed []uint32
	for _, e := range entries {
		if tag := elf.DynTag(e.Tag); tag == elf.DT_NULL {
			break
		} else if tag == elf.DT_NEEDED {
			needed = append(needed, e.Val)
		}
		r.tags[elf.DynTag(e.Tag)] = e.Val
	}
	info.Init = Hooks{r.tags[elf.DT_INIT], r.tags[elf.DT_INIT_ARRAY], r.tags[elf.DT_INIT_ARRAYSZ] / 4}
	info.Fini = Hooks{r.tags[elf.DT_FINI], r.tags[elf.DT_FINI_ARRAY], r.tags[elf.DT_FINI_ARRAYSZ] / 4}
	switch {
	case r.tags[elf.DT_HASH] == 0:
		return errors.New("damaged: it has no dynamic symbol table")
	case r.tags[elf.DT_RELSZ] != 0:
		return errors.New("its relocations have no addends, which the 88000's must have")
	case len(needed) > maxNeeded || max(info.Init.Count, info.Fini.Count) > maxHooks:
		return errors.New("damaged: it needs too many libraries, or has too many initialisers")
	}
	names, err := r.at("its table of names", r.tags[elf.DT_STRTAB], uint64(r.tags[elf.DT_STRSZ]))
	if err != nil {
		return err
	}
	r.names = string(names)
	for _, offset := range needed {
		info.Needed = append(info.Needed, r.name(offset))
	}
	info.Name = r.name(r.tags[elf.DT_SONAME])
	info.SearchPath = SplitPath(r.name(r.tags[elf.DT_RUNPATH]) + ":" + r.name(r.tags[elf.DT_RPATH]))
	if err := r.readSymbols(info); err != nil {
		return err
	}
	return r.readRelocations(info)
}

// SplitPath returns the directories in a list such as LD_LIBRARY_PATH.
func SplitPath(list string) []string {
	return strings.FieldsFunc(list, func(c rune) bool { return c == ':' })
}

// readSymbols takes only their number from the hash table, so a chain that loops does no harm.
func (r *reader) readSymbols(info *Info) error {
	header, err := r.at("its hash table", r.tags[elf.DT_HASH], 8)
	if err != nil {
		return err
	}
	table, err := r.at("its symbol table", r.tags[elf.DT_SYMTAB], elf.Sym32Size*uint64(binary.BigEndian.Uint32(header[4:])))
	for i, s := range elf32.Records[elf.Sym32](table) {
		section, bind := elf.SectionIndex(s.Shndx), elf.ST_BIND(s.Info)
		symbol := Symbol{
			Name: r.name(s.Name), Value: s.Value, Size: s.Size, Defined: section != elf.SHN_UNDEF, Absolute: section == elf.SHN_ABS,
			Function: elf.ST_TYPE(s.Info) == elf.STT_FUNC, Local: bind == elf.STB_LOCAL, Weak: bind == elf.STB_WEAK,
		}
		if !symbol.Local && (symbol.Defined || symbol.Value != 0 && !info.Shared) {
			info.Exports[symbol.Name] = i
		}
		info.Symbols = append(info.Symbols, symbol)
	}
	return err
}

// readRelocations ignores DT_PLTREL, which DG/UX's linker sets to the size of an entry.
func (r *reader) readRelocations(info *Info) error {
	for _, tags := range [][2]elf.DynTag{{elf.DT_RELA, elf.DT_RELASZ}, {elf.DT_JMPREL, elf.DT_PLTRELSZ}} {
		table, err := r.at("its table of relocations", r.tags[tags[0]], uint64(r.tags[tags[1]]))
		if err != nil {
			return err
		}
		for _, e := range elf32.Records[elf.Rela32](table) {
			if uint64(elf.R_SYM32(e.Info)) >= uint64(len(info.Symbols)) {
				return fmt.Errorf("damaged: the relocation at %#x names no symbol", e.Off)
			}
			info.Relocations = append(info.Relocations, Relocation{e.Off, uint8(e.Info), elf.R_SYM32(e.Info), e.Addend})
		}
	}
	return nil
}
