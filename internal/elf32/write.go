package elf32

import (
	"debug/elf"
	"encoding/binary"
	"slices"
)

// Writer builds a file from front to back.
type Writer struct {
	data     []byte
	programs []elf.Prog32
	sections []elf.Section32
	names    stringTable
}

// NewWriter leaves room for that many program headers.
func NewWriter(programs int) *Writer {
	return &Writer{data: make([]byte, headerSize+programs*programSize), sections: make([]elf.Section32, 1)}
}

type stringTable []byte

func (t *stringTable) add(s string) uint32 {
	if len(*t) == 0 {
		*t = append(*t, 0)
	}
	if s == "" {
		return 0
	}
	at := len(*t)
	*t = append(append(*t, s...), 0)
	return uint32(at)
}

// encode is for debug/elf's records, which have fixed sizes and so cannot fail.
func encode[T any](records T) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, records)
	return data
}

// place adds data at an offset that agrees with address, modulo a power of two.
func (w *Writer) place(data []byte, address, modulus uint32) uint32 {
	w.data = append(w.data, make([]byte, (address-uint32(len(w.data)))&(modulus-1))...)
	offset := len(w.data)
	w.data = append(w.data, data...)
	return uint32(offset)
}

// AddSegment adds a segment that can be paged from the file, and returns its offset.
func (w *Writer) AddSegment(address, size uint32, flags elf.ProgFlag, data []byte) uint32 {
	const page = 4096
	offset := w.place(data, address, page)
	w.programs = append(w.programs, elf.Prog32{
		Type: uint32(elf.PT_LOAD), Off: offset, Vaddr: address, Paddr: address,
		Filesz: uint32(len(data)), Memsz: size, Flags: uint32(flags), Align: page,
	})
	return offset
}

// AddHeader adds a program header for part of a segment that has been added.
func (w *Writer) AddHeader(kind elf.ProgType, address, size uint32) {
	load := w.programs[slices.IndexFunc(w.programs, func(p elf.Prog32) bool { return address-p.Vaddr < p.Filesz })]
	w.programs = append(w.programs, elf.Prog32{
		Type: uint32(kind), Off: load.Off + address - load.Vaddr, Vaddr: address, Paddr: address, Filesz: size, Memsz: size, Flags: load.Flags, Align: 1,
	})
}

// AddSection adds a section and returns its index. If data is nil, the header
// has the section's offset and size already.
func (w *Writer) AddSection(name string, header elf.Section32, data []byte) uint16 {
	header.Name = w.names.add(name)
	if data != nil {
		header.Off, header.Size = w.place(data, 0, 4), uint32(len(data))
	}
	w.sections = append(w.sections, header)
	return uint16(len(w.sections) - 1)
}

// AddSymbols adds the symbol table and returns its index. The symbols are
// numbered from 1, and the local ones must come first.
func (w *Writer) AddSymbols(symbols []Symbol) uint16 {
	var names stringTable
	names.add("")
	table, locals := make([]elf.Sym32, 1, 1+len(symbols)), uint32(1)
	for _, s := range symbols {
		s.Sym32.Name = names.add(s.Name)
		table = append(table, s.Sym32)
		if elf.ST_BIND(s.Info) == elf.STB_LOCAL {
			locals++
		}
	}
	link := w.AddSection(".strtab", elf.Section32{Type: uint32(elf.SHT_STRTAB), Addralign: 1}, names)
	return w.AddSection(".symtab", elf.Section32{
		Type: uint32(elf.SHT_SYMTAB), Link: uint32(link), Info: locals, Addralign: 4, Entsize: symbolSize,
	}, encode(table))
}

// AddRelocations adds the relocations of the section with that name and index.
func (w *Writer) AddRelocations(name string, section, symbols uint16, list []elf.Rela32) {
	w.AddSection(".rela"+name, elf.Section32{
		Type: uint32(elf.SHT_RELA), Link: uint32(symbols), Info: uint32(section), Addralign: 4, Entsize: relocationSize,
	}, encode(list))
}

// Finish returns the file.
func (w *Writer) Finish(kind elf.Type, entry uint32) []byte {
	names := w.AddSection(".shstrtab", elf.Section32{Type: uint32(elf.SHT_STRTAB), Addralign: 1}, nil)
	w.sections[names].Off, w.sections[names].Size = w.place(w.names, 0, 1), uint32(len(w.names))
	header := elf.Header32{
		Type: uint16(kind), Machine: uint16(elf.EM_88K), Version: uint32(elf.EV_CURRENT), Entry: entry, Ehsize: headerSize,
		Shoff: w.place(encode(w.sections), 0, 4), Shentsize: sectionSize, Shnum: uint16(len(w.sections)), Shstrndx: names,
	}
	copy(header.Ident[:], append([]byte(elf.ELFMAG), byte(elf.ELFCLASS32), byte(elf.ELFDATA2MSB), byte(elf.EV_CURRENT)))
	if len(w.programs) > 0 {
		header.Phoff, header.Phentsize, header.Phnum = headerSize, programSize, uint16(len(w.programs))
	}
	copy(w.data, append(encode(header), encode(w.programs)...))
	return w.data
}
