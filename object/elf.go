package object

import (
	"debug/elf"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/internal/elf32"
)

func (im *Image) readELF(data []byte) error {
	f, err := elf32.Read(data)
	if err != nil {
		return err
	}
	switch kind := elf.Type(f.Type); kind {
	case elf.ET_EXEC:
	case elf.ET_REL:
		return ErrRelocatable
	case elf.ET_DYN:
		im.dynamic = fmt.Errorf("%w (it is a shared object)", ErrDynamic)
	default:
		return fmt.Errorf("an ELF file of type %v, not an executable", kind)
	}
	programs, err := f.Programs()
	if err != nil {
		return err
	}
	// System V's linkers leave every physical address zero.
	physical := slices.ContainsFunc(programs, func(p elf.Prog32) bool { return p.Paddr != 0 })
	for _, p := range programs {
		kind := elf.ProgType(p.Type)
		if kind == elf.PT_DYNAMIC && im.dynamic == nil {
			im.dynamic = ErrDynamic
		}
		if kind != elf.PT_LOAD && kind != elf.PT_INTERP {
			continue
		}
		contents, err := elf32.Slice(data, "its segments", uint64(p.Off), uint64(p.Filesz))
		if err != nil {
			return err
		}
		if kind == elf.PT_INTERP {
			im.dynamic = needsLibrary(contents)
			continue
		}
		im.add(p.Vaddr, p.Memsz, p.Off, contents, Permissions(p.Flags&7))
		if physical {
			im.Segments[len(im.Segments)-1].Physical = addr.Physical(p.Paddr)
		}
	}
	im.Format, im.Entry, im.System = ELF, addr.Logical(f.Entry), elfSystem(data, programs)
	im.readSymbols = func() []Symbol { return elfSymbols(f) }
	return nil
}

// elfSystem returns the system that a note or the header names.
func elfSystem(data []byte, programs []elf.Prog32) string {
	const nameOffset, identification = 12, 1
	owners := map[string]string{"OpenBSD": "OpenBSD", "NetBSD": "NetBSD", "FreeBSD": "FreeBSD", "GNU": "Linux"}
	for _, p := range programs {
		note, err := elf32.Slice(data, "a note", uint64(p.Off), uint64(p.Filesz))
		if elf.ProgType(p.Type) != elf.PT_NOTE || err != nil || len(note) <= nameOffset || word(note, 8) != identification {
			continue
		}
		if system := owners[elf32.String(string(note[:min(len(note), 2*nameOffset)]), nameOffset)]; system != "" {
			return system
		}
	}
	return map[elf.OSABI]string{
		elf.ELFOSABI_OPENBSD: "OpenBSD", elf.ELFOSABI_NETBSD: "NetBSD", elf.ELFOSABI_FREEBSD: "FreeBSD", elf.ELFOSABI_LINUX: "Linux",
	}[elf.OSABI(data[elf.EI_OSABI])]
}

func needsLibrary(path []byte) error {
	return fmt.Errorf("%w (it needs %q)", ErrDynamic, elf32.String(string(path[:min(len(path), 100)]), 0))
}

func elfSymbols(f *elf32.File) (list []Symbol) {
	sections, _ := f.Sections() // a program runs without them
	for _, s := range elf32.Symbols(sections) {
		kind := Label
		switch elf.ST_TYPE(s.Info) {
		case elf.STT_SECTION, elf.STT_FILE:
			continue
		case elf.STT_FUNC:
			kind = Function
		case elf.STT_OBJECT:
			kind = Variable
		}
		switch elf.SectionIndex(s.Shndx) {
		case elf.SHN_UNDEF:
			continue
		case elf.SHN_ABS:
			kind = Absolute
		}
		list = append(list, Symbol{s.Name, addr.Logical(s.Value), s.Size, kind, elf.ST_BIND(s.Info) != elf.STB_LOCAL})
	}
	return list
}
