// Package elf32 reads and writes the 88000's ELF files.
//
// The records are those of debug/elf. Its reader is not used because it copies
// every table at once and gives up on damaged section headers, whereas exec must
// be cheap and needs only the program headers.
package elf32

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// MaxSections is the most sections, or segments, that a file may have.
const MaxSections = 32768

// The sizes of the records.
const (
	headerSize     = 52
	programSize    = 32
	sectionSize    = 40
	symbolSize     = 16
	relocationSize = 12
)

// Is reports whether data starts as an ELF file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte(elf.ELFMAG)) }

// File is an ELF file for the 88000.
type File struct {
	elf.Header32
	data []byte
}

// Section is a section's header, name and contents.
type Section struct {
	elf.Section32
	Name string
	Data []byte // nil for SHT_NOBITS
}

// Symbol is a symbol and its name.
type Symbol struct {
	elf.Sym32
	Name string
}

// Read checks the file's header.
func Read(data []byte) (*File, error) {
	f := &File{data: data}
	if _, err := binary.Decode(data, binary.BigEndian, &f.Header32); err != nil {
		return nil, errors.New("truncated: the file ends inside the ELF header")
	}
	machine, little := elf.Machine(f.Machine), elf.Data(f.Ident[elf.EI_DATA]) == elf.ELFDATA2LSB
	if little {
		machine = machine<<8 | machine>>8
	}
	if machine != elf.EM_88K {
		return nil, fmt.Errorf("an ELF file for %s, not for the 88000", processor(machine))
	}
	if little || elf.Class(f.Ident[elf.EI_CLASS]) != elf.ELFCLASS32 {
		return nil, errors.New("an ELF file for the 88000 must be 32-bit and big-endian")
	}
	return f, nil
}

func processor(m elf.Machine) string {
	usual := map[elf.Machine]string{
		elf.EM_386: "x86", elf.EM_X86_64: "x86-64", elf.EM_68K: "the 68000", elf.EM_AARCH64: "ARM64",
		elf.EM_PPC: "PowerPC", elf.EM_PPC64: "PowerPC 64", elf.EM_RISCV: "RISC-V", elf.EM_PARISC: "PA-RISC",
	}
	if name, ok := usual[m]; ok {
		return name
	}
	if name, ok := strings.CutPrefix(m.String(), "EM_"); ok && !strings.Contains(name, "+") {
		return name
	}
	return fmt.Sprintf("processor number %d", uint16(m))
}

// Slice returns the part of a file that holds what, or an error if the file ends too soon.
func Slice(data []byte, what string, offset, size uint64) ([]byte, error) {
	if size == 0 {
		return nil, nil
	}
	if end := offset + size; end > uint64(len(data)) {
		return nil, fmt.Errorf("truncated: the file has %d bytes, and needs %d for %s", len(data), end, what)
	}
	return data[offset : offset+size : offset+size], nil
}

// String returns the NUL-terminated string at offset, or "" if there is none.
// It shares the table's memory, so many long names cost no more than the table.
func String(table string, offset uint32) string {
	const maxLength = 4096
	if uint64(offset) >= uint64(len(table)) {
		return ""
	}
	table = table[offset:]
	name, _, _ := strings.Cut(table[:min(len(table), maxLength)], "\x00")
	return name
}

// Records decodes a table, and ignores a partial record at its end.
func Records[T elf.Prog32 | elf.Section32 | elf.Sym32 | elf.Rela32 | elf.Dyn32](data []byte) []T {
	list := make([]T, len(data)/binary.Size(*new(T)))
	_, _ = binary.Decode(data, binary.BigEndian, list) // data is long enough
	return list
}

func (f *File) table(what string, offset uint32, count, size, want uint16) ([]byte, error) {
	switch {
	case count > MaxSections:
		return nil, fmt.Errorf("%d %s are more than the limit of %d", count, what, MaxSections)
	case count > 0 && size != want:
		return nil, fmt.Errorf("damaged: the %s are %d bytes each, not %d", what, size, want)
	}
	return Slice(f.data, "its "+what, uint64(offset), uint64(count)*uint64(size))
}

// Programs returns the program headers.
func (f *File) Programs() ([]elf.Prog32, error) {
	table, err := f.table("program headers", f.Phoff, f.Phnum, f.Phentsize, programSize)
	return Records[elf.Prog32](table), err
}

// Sections returns every section, the null one included.
func (f *File) Sections() ([]Section, error) {
	table, err := f.table("section headers", f.Shoff, f.Shnum, f.Shentsize, sectionSize)
	if err != nil {
		return nil, err
	}
	var sections []Section
	var total uint64
	for i, header := range Records[elf.Section32](table) {
		s := Section{Section32: header}
		if kind := elf.SectionType(s.Type); kind != elf.SHT_NOBITS && kind != elf.SHT_NULL {
			if s.Data, err = Slice(f.data, fmt.Sprint("section ", i), uint64(s.Off), uint64(s.Size)); err != nil {
				return nil, err
			}
		}
		total += uint64(len(s.Data))
		if total > uint64(len(f.data)) {
			return nil, errors.New("damaged: its sections overlap in the file")
		}
		sections = append(sections, s)
	}
	if int(f.Shstrndx) < len(sections) {
		names := string(sections[f.Shstrndx].Data)
		for i := range sections {
			sections[i].Name = String(names, sections[i].Section32.Name)
		}
	}
	return sections, nil
}

// Symbols returns the symbol table among sections, the null symbol included.
func Symbols(sections []Section) []Symbol {
	for _, s := range sections {
		if elf.SectionType(s.Type) != elf.SHT_SYMTAB || uint64(s.Link) >= uint64(len(sections)) {
			continue
		}
		names := string(sections[s.Link].Data)
		symbols := make([]Symbol, len(s.Data)/symbolSize)
		for i, sym := range Records[elf.Sym32](s.Data) {
			symbols[i] = Symbol{sym, String(names, sym.Name)}
		}
		return symbols
	}
	return nil
}

// Relocations returns the entries of a section of relocations with addends.
func (s *Section) Relocations() []elf.Rela32 { return Records[elf.Rela32](s.Data) }
