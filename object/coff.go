package object

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/internal/elf32"
)

// The 88000's COFF has wider section headers and symbols than other processors'.
const (
	coffMagicBCS  = 0o555
	coffMagicDGUX = 0o541

	coffHeaderSize   = 20
	coffOptionalSize = 28
	coffSectionSize  = 44
	coffSymbolSize   = 20

	coffExecutable = 2 // in the header's flags

	// A section's flags.
	coffNotLoaded = 0x01 | 0x02 | 0x08 | 0x10 | 0x200 // DSECT, NOLOAD, PAD, COPY, INFO
	coffText      = 0x20
	coffData      = 0x40
	coffBSS       = 0x80
	coffLibraries = 0x800

	// A symbol's classes.
	coffExternal = 2
	coffStatic   = 3
	coffLabel    = 6
)

func half(data []byte, offset int) uint16 { return binary.BigEndian.Uint16(data[offset:]) }
func word(data []byte, offset int) uint32 { return binary.BigEndian.Uint32(data[offset:]) }

func isCOFF(data []byte) bool {
	return len(data) >= 2 && (half(data, 0) == coffMagicBCS || half(data, 0) == coffMagicDGUX)
}

func (im *Image) readCOFF(data []byte) error {
	if _, err := elf32.Slice(data, "its COFF header", 0, coffHeaderSize); err != nil {
		return err
	}
	count, optional := uint64(half(data, 2)), uint64(half(data, 16))
	if optional < coffOptionalSize || half(data, 18)&coffExecutable == 0 {
		return errors.New("a COFF object that has not been linked, not an executable")
	}
	if count > elf32.MaxSections {
		return fmt.Errorf("%d sections are more than the limit of %d", count, elf32.MaxSections)
	}
	headers, err := elf32.Slice(data, "its COFF headers", coffHeaderSize, optional+count*coffSectionSize)
	if err != nil {
		return err
	}
	for h := headers[optional:]; len(h) > 0; h = h[coffSectionSize:] {
		if err := im.addCOFFSection(data, h); err != nil {
			return err
		}
	}
	im.Format, im.Entry = COFF, addr.Logical(word(headers, 16))
	im.readSymbols = func() []Symbol { return coffSymbols(data) }
	return nil
}

func (im *Image) addCOFFSection(data, header []byte) (err error) {
	name := elf32.String(string(header[:8]), 0)
	address, size, offset, flags := word(header, 12), word(header, 16), word(header, 20), word(header, 40)
	libraries := flags&coffLibraries != 0 || name == ".lib"
	if size == 0 || !libraries && (flags&coffNotLoaded != 0 || flags&(coffText|coffData|coffBSS) == 0 && address == 0) {
		return nil
	}
	var contents []byte
	if flags&coffBSS == 0 && offset != 0 {
		if contents, err = elf32.Slice(data, fmt.Sprintf("section %q", name), uint64(offset), uint64(size)); err != nil {
			return err
		}
	}
	if libraries {
		// An entry is its length and the offset of its path, both in words, then the path.
		im.dynamic = ErrDynamic
		if len(contents) > 8 && uint64(word(contents, 4))*4 < uint64(len(contents)) {
			im.dynamic = needsLibrary(contents[word(contents, 4)*4:])
		}
		return nil
	}
	permissions := Read | Write
	if flags&coffText != 0 {
		permissions = Read | Execute
	}
	// Data and bss are one segment, as in the other formats.
	if n := len(im.Segments); n > 0 && contents == nil {
		if last := &im.Segments[n-1]; last.Permissions == permissions && last.End() == uint64(address) && last.Size+size > size {
			last.Size += size
			return nil
		}
	}
	im.add(address, size, offset, contents, permissions)
	return nil
}

func coffSymbols(data []byte) (list []Symbol) {
	offset, size := uint64(word(data, 8)), uint64(word(data, 12))*coffSymbolSize
	table, _ := elf32.Slice(data, "its symbols", offset, size) // a program runs without them
	if table == nil {
		return nil
	}
	names := string(data[offset+size:])
	for len(table) > 0 {
		entry := table[:min(len(table), (1+int(table[17]))*coffSymbolSize)] // with its auxiliary entries
		table = table[len(entry):]
		section, kind, class := int16(half(entry, 12)), half(entry, 14), entry[16]
		s := Symbol{Name: elf32.String(string(entry[:8]), 0), Address: addr.Logical(word(entry, 8)), Kind: Label, Global: class == coffExternal}
		if word(entry, 0) == 0 {
			s.Name = elf32.String(names, word(entry, 4))
		}
		switch {
		case class != coffExternal && class != coffStatic && class != coffLabel, section == 0, section < -1:
			continue
		case class == coffStatic && strings.HasPrefix(s.Name, "."): // where a module's section starts
			continue
		case section == -1:
			s.Kind = Absolute
		case kind>>4&3 == 2:
			s.Kind = Function
			if len(entry) > coffSymbolSize {
				s.Size = word(entry, coffSymbolSize+4)
			}
		case kind != 0:
			s.Kind = Variable
		}
		list = append(list, s)
	}
	return list
}
