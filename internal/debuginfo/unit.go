package debuginfo

import (
	"bytes"
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"
	"strings"
)

// maxNesting bounds the depth of entries, so that a walk of them cannot overflow the stack.
const maxNesting = 1000

// unit is a compilation unit. Its lines and its entries are each decoded at first use.
type unit struct {
	file      *File
	root      node
	raw       []byte // its part of .debug_info
	low, high uint32 // of its code, if the root entry says

	files     []*dwarf.LineFile
	filesRead bool
	rows      []row // by address
	rowsRead  bool

	outline []uint32 // the sorted checksums of the names at file scope, or nil until they are read

	nodes     map[dwarf.Offset]*node // nil until the entries are read
	names     map[string]*node       // at file scope, with "struct " and the like before a tag
	functions []*node                // those that have code
}

// node is a debugging information entry.
type node struct {
	*dwarf.Entry
	unit     *unit
	parent   *node
	children []*node

	typ      *Type // what it describes, once that has been built
	building bool
}

func newUnit(f *File, root *dwarf.Entry, raw []byte) *unit {
	u := &unit{file: f, raw: raw}
	u.root = node{Entry: root, unit: u}
	u.low, u.high = u.root.extent()
	return u
}

func (u *unit) covers(a uint32) bool {
	if u.high != 0 {
		return u.low <= a && a < u.high
	}
	return u.rowAt(a).line.Number != 0
}

// load reads the unit's entries, and returns the unit.
func (u *unit) load() *unit {
	if u.nodes == nil {
		u.nodes, u.names = map[dwarf.Offset]*node{}, map[string]*node{}
		u.file.decode(u.readEntries)
		for _, n := range u.root.children {
			u.index(n)
		}
	}
	return u
}

func (u *unit) readEntries() error {
	reader := u.file.data.Reader()
	reader.Seek(u.root.Offset)
	if _, err := reader.Next(); err != nil || !u.root.Children {
		return err
	}
	parent, depth := &u.root, 0
	for range u.raw { // each entry takes at least one byte
		entry, err := reader.Next()
		switch ended := entry == nil || entry.Tag == dwarf.TagCompileUnit; {
		case err != nil:
			return err
		case ended && parent == nil:
			return nil
		case ended, depth > maxNesting, parent == nil && entry.Tag != 0:
			return errNesting
		case parent == nil: // padding
		case entry.Tag == 0:
			parent, depth = parent.parent, depth-1
		default:
			n := &node{Entry: entry, unit: u, parent: parent}
			parent.children, u.nodes[entry.Offset] = append(parent.children, n), n
			if entry.Children {
				parent, depth = n, depth+1
			}
		}
	}
	return errNesting
}

var errNesting = errors.New("the entries of a compilation unit are not properly nested")

// index records the names that an entry declares. A definition replaces a declaration.
func (u *unit) index(n *node) {
	if _, high := n.extent(); n.Tag == dwarf.TagSubprogram && high != 0 {
		u.functions = append(u.functions, n)
	}
	for _, declared := range n.declarations() {
		if old := u.names[declared.key()]; old == nil || !old.isDefinition() {
			u.names[declared.key()] = declared
		}
	}
}

// declarations returns the entry itself, and its enumerators if it has any.
func (n *node) declarations() []*node {
	if n.Tag == dwarf.TagEnumerationType {
		return append([]*node{n}, n.children...)
	}
	return []*node{n}
}

// key is the name by which C refers to the entry.
func (n *node) key() string {
	switch n.Tag {
	case dwarf.TagStructType:
		return "struct " + n.name()
	case dwarf.TagUnionType:
		return "union " + n.name()
	case dwarf.TagEnumerationType:
		return "enum " + n.name()
	}
	return n.name()
}

func (n *node) isDefinition() bool {
	if n.Tag == dwarf.TagSubprogram {
		return n.Val(dwarf.AttrLowpc) != nil
	}
	return n.Val(dwarf.AttrDeclaration) == nil
}

// definition is the result of a search by name. Its node is nil if the search failed.
type definition struct{ *node }

// define finds a name in any unit. It prefers a definition to a declaration.
func (f *File) define(key string) *node {
	units := f.open()
	if len(units) == 0 {
		return nil
	}
	found, searched := f.definitions[key]
	if searched {
		return found.node
	}
	spellings := f.spellings(key[strings.LastIndexByte(key, ' ')+1:])
	for _, u := range units {
		// Searching a unit's bytes is hundreds of times faster than decoding it.
		if u.nodes == nil && !slices.ContainsFunc(spellings, func(s []byte) bool { return bytes.Contains(u.raw, s) }) {
			continue
		} else if u.nodes == nil && !u.mayDeclare(key) {
			continue
		}
		if n := u.load().names[key]; n != nil {
			found.node = n
			// A variable's declaration gives its type, and the symbol table gives its address.
			if n.isDefinition() || n.Tag == dwarf.TagVariable && n.typeOf().Sizeof() > 0 {
				break
			}
		}
	}
	f.definitions[key] = found
	return found.node
}

// mayDeclare is a quick test of whether the unit has a name at file scope. It skips members
// and locals, which are most of the entries and have the commonest names.
func (u *unit) mayDeclare(key string) bool {
	if u.outline == nil {
		u.outline = []uint32{}
		u.file.decode(u.readOutline)
		slices.Sort(u.outline)
	}
	_, found := slices.BinarySearch(u.outline, crc32.ChecksumIEEE([]byte(key)))
	return found
}

func (u *unit) readOutline() error {
	reader := u.file.data.Reader()
	reader.Seek(u.root.Offset)
	for i := range u.raw {
		entry, err := reader.Next()
		if entry == nil || i > 0 && entry.Tag == dwarf.TagCompileUnit {
			return err
		}
		u.outline = append(u.outline, crc32.ChecksumIEEE([]byte((&node{Entry: entry, unit: u}).key())))
		// Reader.SkipChildren would never return from some damaged files.
		if next, _ := entry.Val(dwarf.AttrSibling).(dwarf.Offset); next > entry.Offset && entry.Tag != dwarf.TagEnumerationType && i > 0 {
			reader.Seek(next)
		}
	}
	return nil
}

// spellings returns the ways in which an entry may hold a name: as text, or as an offset in .debug_str.
func (f *File) spellings(name string) [][]byte {
	text, table := []byte(name+"\x00"), f.sections["str"]
	all := [][]byte{text}
	for at := 0; ; at++ {
		skipped := bytes.Index(table[at:], text)
		if skipped < 0 {
			return all
		}
		at += skipped
		all = append(all, binary.BigEndian.AppendUint32(nil, uint32(at)))
	}
}

// attribute returns an attribute's value, which may come from the entry that this one completes.
func attribute[T string | int64 | bool | []byte | dwarf.Offset](n *node, name dwarf.Attr) (value T, ok bool) {
	const maxLinks = 4
	for range maxLinks {
		value, ok = n.Val(name).(T)
		origin, linked := n.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset)
		if !linked {
			origin, _ = n.Val(dwarf.AttrSpecification).(dwarf.Offset)
		}
		n = n.unit.nodes[origin]
		if ok || n == nil {
			break
		}
	}
	return value, ok
}

func (n *node) number(name dwarf.Attr) int64 {
	value, _ := attribute[int64](n, name)
	return value
}

// extent returns the addresses of the entry's code, or zeros.
func (n *node) extent() (low, high uint32) {
	start, _ := n.Val(dwarf.AttrLowpc).(uint64)
	end, _ := n.Val(dwarf.AttrHighpc).(uint64)
	return uint32(start), uint32(end)
}

func (n *node) covers(a uint32) (covered bool) {
	if n.Val(dwarf.AttrRanges) == nil {
		low, high := n.extent()
		return high == 0 || low <= a && a < high
	}
	n.unit.file.decode(func() error {
		ranges, err := n.unit.file.data.Ranges(n.Entry)
		covered = slices.ContainsFunc(ranges, func(r [2]uint64) bool { return r[0] <= uint64(a) && uint64(a) < r[1] })
		return err
	})
	return covered
}
