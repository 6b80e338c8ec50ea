package debuginfo

import (
	"cmp"
	"debug/dwarf"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"sort"
	"strings"

	"aviion/addr"
	"aviion/internal/input"
)

// Line is a line of a source file. The zero Line is no line.
type Line struct {
	File   string // with its directory, as the compiler recorded it
	Number int
}

// String returns "disk.c:42", which is safe to print, or "" for no line.
func (l Line) String() string {
	if l.Number == 0 {
		return ""
	}
	return fmt.Sprintf("%s:%d", input.Printable(path.Base(l.File)), l.Number)
}

// Row says that the code from Start up to End came from a line.
type Row struct {
	Start, End addr.Logical
	Line       Line
}

// row gives the line from an address up to the next row's, which may be the same address.
type row struct {
	address uint32
	line    Line
}

func (u *unit) lineReader() (*dwarf.LineReader, error) { return u.file.data.LineReader(u.root.Entry) }

// sourceFiles returns the unit's table of files, which has nil at index 0.
func (u *unit) sourceFiles() []*dwarf.LineFile {
	if !u.filesRead {
		u.filesRead = true
		u.file.decode(func() error {
			reader, err := u.lineReader()
			if reader != nil {
				u.files = reader.Files()
			}
			return err
		})
	}
	return u.files
}

func (u *unit) lines() []row {
	if !u.rowsRead {
		u.rowsRead = true
		u.file.decode(u.readRows)
	}
	return u.rows
}

// readRows keeps nothing of a damaged table, since a wrong line is worse than none.
func (u *unit) readRows() error {
	reader, err := u.lineReader()
	if reader == nil {
		return err
	}
	var rows []row
	for entry := (dwarf.LineEntry{EndSequence: true}); ; {
		ended := entry.EndSequence
		if err := reader.Next(&entry); errors.Is(err, io.EOF) && ended {
			break
		} else if errors.Is(err, io.EOF) {
			return errors.New("a line table has no end")
		} else if err != nil {
			return err
		}
		r := row{address: uint32(entry.Address)}
		if !entry.EndSequence && entry.File != nil && entry.Line > 0 {
			r.line = Line{path.Clean(entry.File.Name), entry.Line}
		}
		for entry.EndSequence && len(rows) > 0 && rows[len(rows)-1].address == r.address { // those rows cover no code
			rows = rows[:len(rows)-1]
		}
		rows = append(rows, r)
	}
	// One sequence may end where another starts.
	slices.SortStableFunc(rows, func(a, b row) int {
		return cmp.Or(cmp.Compare(a.address, b.address), cmp.Compare(min(a.line.Number, 1), min(b.line.Number, 1)))
	})
	u.rows = rows
	return nil
}

// rowAfter returns the index of the first row that starts above an address.
func (u *unit) rowAfter(a uint32) int {
	rows := u.lines()
	return sort.Search(len(rows), func(i int) bool { return rows[i].address > a })
}

func (u *unit) rowAt(a uint32) row {
	if i := u.rowAfter(a); i > 0 {
		return u.rows[i-1]
	}
	return row{}
}

// RowAt returns the row that holds an instruction, or the zero Row.
func (m Module) RowAt(a addr.Logical) Row {
	if rows := m.Rows(a, a+1); len(rows) > 0 {
		return rows[0]
	}
	return Row{}
}

// Rows returns the rows for the code from low up to high, which is in one unit.
func (m Module) Rows(low, high addr.Logical) (rows []Row) {
	u := m.unitAt(low)
	if u == nil {
		return nil
	}
	for i := max(u.rowAfter(m.linked(low)), 1); i < len(u.rows) && u.rows[i-1].address < m.linked(high); i++ {
		if r, end := u.rows[i-1], u.rows[i].address; r.line.Number != 0 && r.address < end {
			rows = append(rows, Row{m.placed(r.address), m.placed(end), r.line})
		}
	}
	return rows
}

// SameFile reports whether two names may be those of one file: the shorter is the
// end of the longer.
func SameFile(a, b string) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	for strings.HasPrefix(b, "../") {
		b = b[len("../"):]
	}
	rest, ok := strings.CutSuffix(a, b)
	return ok && (rest == "" || !path.IsAbs(b) && strings.HasSuffix(rest, "/"))
}

// Files returns the names of the source files, in order.
func (m Module) Files() (names []string) {
	for _, u := range m.File.open() {
		for _, f := range u.sourceFiles() {
			if f != nil {
				names = append(names, path.Clean(f.Name))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// lineMatch is the code of a line.
type lineMatch struct {
	line      Line
	addresses []uint32
	knownFile bool
}

// Find returns the first line at or after the given one that has code, and where that
// code starts in each function that has some. It also reports whether the module has the file.
func (m Module) Find(want Line) (_ Line, starts []addr.Logical, knownFile bool) {
	units := m.File.open()
	if len(units) == 0 {
		return Line{}, nil, false
	}
	want.File = path.Clean(want.File)
	match, searched := m.File.matches[want]
	if !searched {
		for _, u := range units {
			match.search(u, want)
		}
		m.File.matches[want] = match
	}
	for _, a := range match.addresses {
		starts = append(starts, m.placed(a))
	}
	return match.line, starts, match.knownFile
}

func (match *lineMatch) search(u *unit, want Line) {
	if !slices.ContainsFunc(u.sourceFiles(), func(f *dwarf.LineFile) bool { return f != nil && SameFile(path.Clean(f.Name), want.File) }) {
		return
	}
	match.knownFile = true
	var previous *node
	for _, r := range u.lines() {
		if r.line.Number < want.Number || match.addresses != nil && r.line.Number > match.line.Number || !SameFile(r.line.File, want.File) {
			continue
		}
		if r.line.Number != match.line.Number {
			match.line, match.addresses, previous = r.line, nil, nil
		}
		// Assembly language has no functions, and there each use of an included line counts.
		if function := u.functionAt(r.address); function == nil || function != previous {
			match.addresses, previous = append(match.addresses, r.address), function
		}
	}
}
