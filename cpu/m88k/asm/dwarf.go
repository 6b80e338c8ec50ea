package asm

import (
	"cmp"
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"aviion/internal/link"
)

// maxSourceFiles bounds the numbers that .file gives.
const maxSourceFiles = 1 << 16

// lineTable holds what .file and .loc have said, from which .debug_line is built.
type lineTable struct {
	sourceFiles []string // file number 1 is first
	lineRows    map[*section][]lineRow
	// instructions has the line of each instruction, for Options.Debug.
	instructions []placedInstruction
}

type placedInstruction struct {
	section *section
	offset  uint32
	place   link.Place
}

// lineRow says where in the source the code from an offset on comes from.
type lineRow struct{ offset, file, line, column int64 }

func appendUnsigned(b []byte, n int64) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendSigned(b []byte, n int64) []byte {
	for ; n < -0x40 || n >= 0x40; n >>= 7 {
		b = append(b, byte(n)|0x80)
	}
	return append(b, byte(n)&0x7f)
}

// leb128 returns a directive for DWARF's numbers of variable length.
func (a *assembler) leb128(encode func([]byte, int64) []byte) func(string) error {
	return each(func(operand string) error {
		n, err := a.constant(operand)
		return cmp.Or(err, a.emit(encode(nil, n)))
	})
}

// sourceFile implements `file NUMBER "NAME"`. Without a number it has no effect.
func (a *assembler) sourceFile(operands string) error {
	digits, rest := cutName(operands)
	if digits == "" || span(digits, isDigit) < len(digits) || !strings.HasPrefix(rest, `"`) {
		return nil
	}
	number, err := a.bounded("file number", digits, maxSourceFiles)
	if err != nil || number == 0 {
		return err
	}
	for len(a.sourceFiles) < int(number) {
		a.sourceFiles = append(a.sourceFiles, "")
	}
	a.sourceFiles[number-1], err = unquote(rest)
	if strings.Contains(a.sourceFiles[number-1], "\x00") {
		return errors.New("a file's name cannot hold a zero byte")
	}
	return err
}

// sourceLine implements "loc FILE LINE COLUMN", and ignores any options after those.
func (a *assembler) sourceLine(operands string) error {
	fields := strings.Fields(operands)
	var numbers [3]int64
	for i := 0; i < min(len(numbers), len(fields)) && span(fields[i], isDigit) == len(fields[i]); i++ {
		var err error
		if numbers[i], err = a.bounded("number", fields[i], math.MaxInt32); err != nil {
			return err
		}
	}
	row := lineRow{int64(a.current.Size), numbers[0], numbers[1], numbers[2]}
	if row.file == 0 || row.file > int64(len(a.sourceFiles)) {
		a.warn(a.userLine(), fmt.Sprintf("no .file has the number %d, so this .loc is dropped", row.file))
		return nil
	}
	if a.lineRows == nil {
		a.lineRows = map[*section][]lineRow{}
	}
	a.lineRows[a.current] = append(a.lineRows[a.current], row)
	return a.keep(1)
}

// noteInstruction records the line of the instruction that comes next. The instructions of
// a macro all belong to the line that called it.
func (a *assembler) noteInstruction() {
	if !a.options.Debug {
		return
	}
	next := placedInstruction{a.current, a.current.Size, a.userLine()}
	if n := len(a.instructions); n == 0 || a.instructions[n-1].section != next.section || a.instructions[n-1].place != next.place {
		a.instructions = append(a.instructions, next)
	}
}

// describeSource implements Options.Debug: it makes the line rows, and a compilation unit
// that refers to them.
func (a *assembler) describeSource(name string) error {
	if len(a.instructions) == 0 || a.sections[".debug_info"] != nil || a.sections[".debug_abbrev"] != nil || a.sections[".debug_line"] != nil {
		return nil
	}
	if a.lineRows == nil { // the source has no .loc
		a.sourceFiles, a.lineRows = nil, map[*section][]lineRow{}
		for _, in := range a.instructions {
			if !slices.Contains(a.sourceFiles, in.place.File) {
				a.sourceFiles = append(a.sourceFiles, in.place.File)
			}
			file := slices.Index(a.sourceFiles, in.place.File) + 1
			a.lineRows[in.section] = append(a.lineRows[in.section], lineRow{offset: int64(in.offset), file: int64(file), line: int64(in.place.Line)})
		}
	}
	const formData2, formData4, formString, assemblyLanguage = 0x05, 0x06, 0x08, 0x8001
	abbreviations := []byte{
		1, byte(dwarf.TagCompileUnit), 0, byte(dwarf.AttrStmtList), formData4, byte(dwarf.AttrLanguage), formData2,
		byte(dwarf.AttrName), formString, byte(dwarf.AttrCompDir), formString, 0, 0, 0,
	}
	// The header has a length, the version, the abbreviations' offset and the size of an address.
	const abbreviationsAt, linesAt = 6, 12
	unit := binary.BigEndian.AppendUint16([]byte{0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 4, 1, 0, 0, 0, 0}, assemblyLanguage)
	unit = append(unit, name+"\x00"+a.options.Directory+"\x00"...)
	binary.BigEndian.PutUint32(unit, uint32(len(unit)-4))
	return cmp.Or(
		a.within(".debug_abbrev", func() error { return a.emit(abbreviations) }),
		a.within(".debug_line", func() error { return nil }),
		a.within(".debug_info", func() error {
			a.referTo(a.sections[".debug_abbrev"], abbreviationsAt)
			a.referTo(a.sections[".debug_line"], linesAt)
			return a.emit(unit)
		}),
	)
}

// referTo has the linker put a section's address at an offset in the current section.
func (a *assembler) referTo(s *section, offset uint32) {
	a.current.Relocations = append(a.current.Relocations, link.Relocation{Offset: offset, Field: link.Word, Symbol: &s.symbol, Place: s.Place})
}

// The opcodes of a DWARF 2 line number program, and the parameters of its special opcodes.
const (
	lnsCopy        = 1
	lnsAdvancePC   = 2
	lnsAdvanceLine = 3
	lnsSetFile     = 4
	lnsSetColumn   = 5
	lneEndSequence = 1
	lneSetAddress  = 2

	lineBase   = -3
	lineRange  = 10
	opcodeBase = 10
)

// finishLines fills .debug_line, unless the source has done that itself.
func (a *assembler) finishLines() error {
	if len(a.sourceFiles) == 0 || a.lineRows == nil && a.sections[".debug_line"] == nil {
		return nil
	}
	return a.within(".debug_line", func() error {
		if a.current.Size > 0 || !a.current.IsDebug() {
			return nil
		}
		b := a.lineHeader()
		for _, s := range a.all {
			if rows := a.lineRows[s]; rows != nil && s.isLoaded() {
				b = append(b, 0, 5, lneSetAddress)
				a.referTo(s, uint32(len(b)))
				b = appendSequence(append(b, 0, 0, 0, 0), rows, int64(s.Size))
			}
		}
		binary.BigEndian.PutUint32(b, uint32(len(b)-4))
		return a.emit(b)
	})
}

// lineHeader returns the header of the line number program, with room for its length.
func (t *lineTable) lineHeader() []byte {
	const version, minInstructionLength, isStatement = 2, 1, 1
	rest := []byte{minInstructionLength, isStatement, lineBase & 0xff, lineRange, opcodeBase}
	rest = append(rest, 0, 1, 1, 1, 1, 0, 0, 0, 1) // how many operands each standard opcode has
	rest = append(rest, 0)                         // there are no include directories
	for _, name := range t.sourceFiles {
		rest = append(append(rest, cmp.Or(name, "?")...), 0, 0, 0, 0) // with no directory, time or size
	}
	rest = append(rest, 0)
	return append(binary.BigEndian.AppendUint32([]byte{0, 0, 0, 0, 0, version}, uint32(len(rest))), rest...)
}

// appendSequence appends the rows of a section that ends at an offset.
func appendSequence(b []byte, rows []lineRow, end int64) []byte {
	last := lineRow{file: 1, line: 1}
	for _, row := range rows {
		if row.file != last.file {
			b = appendUnsigned(append(b, lnsSetFile), row.file)
		}
		if row.column != last.column {
			b = appendUnsigned(append(b, lnsSetColumn), row.column)
		}
		lines, bytes := row.line-last.line, row.offset-last.offset
		if special := opcodeBase + lines - lineBase + lineRange*bytes; lines >= lineBase && lines < lineBase+lineRange && special <= math.MaxUint8 {
			b = append(b, byte(special))
		} else {
			b = appendSigned(append(b, lnsAdvanceLine), lines)
			b = append(appendUnsigned(append(b, lnsAdvancePC), bytes), lnsCopy)
		}
		last = row
	}
	return append(appendUnsigned(append(b, lnsAdvancePC), end-last.offset), 0, 1, lneEndSequence)
}
