// Package lines maps addresses to source lines, from the DWARF of a linked ELF file. For
// a relocatable object, give it the file of the image that Place returns.
package lines

import (
	"bytes"
	"cmp"
	"debug/dwarf"
	"debug/elf"
	"fmt"
	"path"
	"slices"
	"sort"

	"aviion/addr"
	"aviion/internal/input"
)

// Line is a line of a source file.
type Line struct {
	File   string // with its directory, as the compiler recorded it
	Number int
}

// String returns "disk.c:42", which is safe to print.
func (l Line) String() string {
	return fmt.Sprintf("%s:%d", input.Printable(path.Base(l.File)), l.Number)
}

// Table is a line table that is read when it is first needed. Saved state may hold one.
// The zero Table has no lines.
type Table struct {
	file []byte `state:"file"`

	rows []row `state:"-"` // by address
	read bool  `state:"-"`
}

// row gives the line from an address up to the next row's. Line 0 is no line.
type row struct {
	address uint64
	line    Line
}

// New returns the table of an ELF file. A file with no DWARF, or with damaged DWARF, has
// no lines.
func New(file []byte) Table {
	if !bytes.Contains(file, []byte(".debug_line")) {
		return Table{}
	}
	return Table{file: file}
}

// At returns the line that the instruction at an address came from.
func (t *Table) At(a addr.Logical) (Line, bool) {
	if !t.read {
		t.rows, t.read = readRows(t.file), true
	}
	after := sort.Search(len(t.rows), func(i int) bool { return t.rows[i].address > uint64(a) })
	if after == 0 {
		return Line{}, false
	}
	line := t.rows[after-1].line
	return line, line.Number != 0
}

func readRows(file []byte) (rows []row) {
	// debug/elf and debug/dwarf are not hardened, and may panic on a damaged file.
	defer func() {
		if recover() != nil {
			rows = nil
		}
	}()
	f, err := elf.NewFile(bytes.NewReader(file))
	if err != nil {
		return nil
	}
	data, err := f.DWARF()
	if err != nil {
		return nil
	}
	for units := data.Reader(); ; units.SkipChildren() {
		unit, _ := units.Next()
		if unit == nil {
			break
		}
		if program, _ := data.LineReader(unit); program != nil {
			rows = appendRows(rows, program)
		}
	}
	// One sequence may end where another starts.
	slices.SortStableFunc(rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(a.address, b.address), cmp.Compare(min(a.line.Number, 1), min(b.line.Number, 1)))
	})
	return rows
}

func appendRows(rows []row, program *dwarf.LineReader) []row {
	inSequence := false
	for e := (dwarf.LineEntry{}); program.Next(&e) == nil; inSequence = !e.EndSequence {
		if inSequence && rows[len(rows)-1].address == e.Address { // that row covers no code
			rows = rows[:len(rows)-1]
		}
		r := row{address: e.Address}
		if !e.EndSequence && e.File != nil {
			r.line = Line{e.File.Name, e.Line}
		}
		rows = append(rows, r)
	}
	return rows
}
