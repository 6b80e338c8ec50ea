package object

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/internal/elf32"
)

// The BSD a.out header's first word holds 6 bits of flags, 10 of machine and 16 of magic.
const (
	aoutOMagic = 0o407 // text is writable, and data follows it directly
	aoutNMagic = 0o410 // data starts on a page in memory
	aoutZMagic = 0o413 // and in the file too; the header is the start of text

	aoutM88K    = 153
	aoutUniOS   = 4 // Omron's number for the 88000
	aoutDynamic = 0x20 << 26

	// uniosSegment is what the address of a UniOS program's data is a multiple of.
	uniosSegment = 128 << 10

	aoutHeaderSize = 32
	aoutSymbolSize = 12

	// A symbol's type.
	aoutExternal = 1
	aoutAbsolute = 2
	aoutText     = 4
	aoutData     = 6
	aoutBSS      = 8
)

func isAOut(data []byte) bool {
	return len(data) >= 4 && slices.Contains([]uint16{aoutOMagic, aoutNMagic, aoutZMagic}, half(data, 2)) &&
		(aoutProcessor(data) != "" || isUniOS(data))
}

// isUniOS checks the entry too, since other makers have given the same number to other processors.
func isUniOS(data []byte) bool {
	return len(data) >= aoutHeaderSize && word(data, 0) == aoutUniOS<<16|aoutZMagic && word(data, 20) == aoutHeaderSize
}

// aoutProcessor returns "" for an unknown machine, since the magic alone is too
// short to distinguish a header from an instruction.
func aoutProcessor(data []byte) string {
	switch half(data, 0) & 0x3ff {
	case aoutM88K:
		return "the 88000"
	case 0:
		return "an unnamed processor"
	case 1, 2, 135, 136, 144, 200, 300, 0x102:
		return "the 68000"
	case 3, 138, 0x103:
		return "SPARC"
	case 134:
		return "x86"
	case 137:
		return "the NS32532"
	case 139, 142:
		return "MIPS"
	case 140, 150:
		return "the VAX"
	case 141:
		return "Alpha"
	case 143:
		return "ARM"
	case 149:
		return "PowerPC"
	case 154:
		return "PA-RISC"
	}
	return ""
}

func (im *Image) readAOut(data []byte) error {
	if half(data, 0)&0x3ff != aoutM88K && !isUniOS(data) {
		return fmt.Errorf("an a.out file for %s, not for the 88000", aoutProcessor(data))
	}
	if _, err := elf32.Slice(data, "its a.out header", 0, aoutHeaderSize); err != nil {
		return err
	}
	magic, textSize, dataSize, bssSize, entry := half(data, 2), word(data, 4), word(data, 8), word(data, 12), word(data, 20)
	if word(data, 0)&aoutDynamic != 0 {
		im.dynamic = ErrDynamic
	}
	if word(data, 24) != 0 || word(data, 28) != 0 {
		return errors.New("an a.out object that has not been linked, not an executable")
	}
	var offset uint32
	if magic != aoutZMagic {
		offset = aoutHeaderSize
	}
	size := uint64(textSize) + uint64(dataSize)
	if aoutLacksPadding(data, size) {
		size = uint64(len(data))
	}
	contents, err := elf32.Slice(data, "its text and data", uint64(offset), size)
	if err != nil {
		return err
	}
	textAddress := aoutTextAddress(magic, entry, textSize)
	dataAddress, permissions := uint64(textAddress)+uint64(textSize), Read|Write|Execute
	if magic != aoutOMagic {
		dataAddress, permissions = (dataAddress+addr.PageSize-1)&^(addr.PageSize-1), Read|Execute
	}
	if isUniOS(data) {
		im.System, dataAddress = "UniOS", (dataAddress+uniosSegment-1)&^(uniosSegment-1)
	}
	if dataAddress+uint64(dataSize)+uint64(bssSize) >= 1<<32 {
		return errors.New("its data runs past the end of the address space")
	}
	textEnd := min(uint64(textSize), size)
	im.add(textAddress, textSize, offset, contents[:textEnd:textEnd], permissions)
	im.add(uint32(dataAddress), dataSize+bssSize, offset+textSize, contents[textEnd:], Read|Write)
	im.Format, im.Entry = AOut, addr.Logical(entry)
	im.readSymbols = func() []Symbol { return aoutSymbols(data[int(offset)+len(contents):], word(data, 16)) }
	return nil
}

// aoutLacksPadding reports whether a ZMAGIC file ends within the last page of its text
// and data. Some linkers and strip leave out the zeros there, unless symbols follow.
func aoutLacksPadding(data []byte, size uint64) bool {
	have, symbols := uint64(len(data)), word(data, 16)
	return half(data, 2) == aoutZMagic && symbols == 0 && size%addr.PageSize == 0 && have < size && size-have < addr.PageSize
}

// aoutTextAddress infers the text's address from the entry point. Nearly every
// file starts at its first instruction. One that does not is a user program,
// whose text is at the second page.
func aoutTextAddress(magic uint16, entry, textSize uint32) uint32 {
	offset := entry % addr.PageSize
	switch {
	case offset != 0 && offset != aoutHeaderSize && entry-addr.PageSize < textSize:
		return addr.PageSize
	case magic == aoutZMagic:
		return entry - offset
	}
	return entry
}

func aoutSymbols(data []byte, size uint32) (list []Symbol) {
	if uint64(size) > uint64(len(data)) {
		return nil
	}
	names := string(data[size:])
	for entry := data[:size]; len(entry) >= aoutSymbolSize; entry = entry[aoutSymbolSize:] {
		s := Symbol{Name: elf32.String(names, word(entry, 0)), Address: addr.Logical(word(entry, 8)), Kind: Label, Global: entry[4]&aoutExternal != 0}
		switch entry[4] &^ aoutExternal {
		case aoutAbsolute:
			s.Kind = Absolute
		case aoutText, aoutData, aoutBSS:
		default:
			continue
		}
		// The linker and the compiler mark where each module starts.
		if word(entry, 0) != 0 && !strings.HasSuffix(s.Name, ".o") && !strings.Contains(s.Name, "_compiled") {
			list = append(list, s)
		}
	}
	return list
}
