package cc_test

import (
	"debug/dwarf"
	"debug/elf"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestGoReadsTheDebuggingInformation(t *testing.T) {
	source := writeFile(t, t.TempDir(), "x.c", `typedef struct node { struct node *next; unsigned kind : 3; double weights[2]; } node;
		enum colour { RED, GREEN = 5 } colour;
		static node first;
		int main(int argc, char **argv)
		{
			node *p = &first;
			while (p) {
				short inner = argc;
				p = p->next + inner - 1;
			}
			return 0;
		}`)
	f, err := elf.Open(build(t, "-g", source))
	check(t, err)
	defer f.Close()
	data, err := f.DWARF()
	check(t, err)
	types, reader := map[string]string{}, data.Reader()
	unit, err := reader.Next()
	check(t, err)
	for e := unit; e != nil; e, _ = reader.Next() {
		if e.Tag == dwarf.TagTypedef || e.Val(dwarf.AttrLocation) != nil {
			typ, err := data.Type(e.Val(dwarf.AttrType).(dwarf.Offset))
			check(t, err)
			types[e.Val(dwarf.AttrName).(string)] = typ.String()
			if s, ok := typ.(*dwarf.StructType); ok {
				types[e.Val(dwarf.AttrName).(string)] = s.Defn()
			}
		}
	}
	if diff := cmp.Diff(map[string]string{
		"node": "struct node {next *struct node@0; kind unsigned@4 : 3@0; weights [2]double@8}", "colour": "enum colour {RED=0; GREEN=5}",
		"first": "node", "argc": "int", "argv": "**char", "p": "*node", "inner": "short",
	}, types); diff != "" {
		t.Error(diff)
	}

	table, err := data.LineReader(unit)
	check(t, err)
	var lines []int
	for row := new(dwarf.LineEntry); table.Next(row) == nil; {
		if row.File.Name == source {
			lines = append(lines, row.Line)
		}
	}
	if want := []int{4, 6, 7, 8, 9, 7, 11, 12}; !slices.Equal(slices.Compact(lines), want) {
		t.Errorf("the lines are %v, want %v", lines, want)
	}

	// After the one common entry comes main's: its length, that entry's offset, and its range.
	frames, err := f.Section(".debug_frame").Data()
	check(t, err)
	symbols, err := f.Symbols()
	check(t, err)
	main := symbols[slices.IndexFunc(symbols, func(s elf.Symbol) bool { return s.Name == "main" })]
	entry := frames[4+binary.BigEndian.Uint32(frames):]
	if start, size := binary.BigEndian.Uint32(entry[8:]), binary.BigEndian.Uint32(entry[12:]); uint64(start) != main.Value || uint64(size) != main.Size {
		t.Errorf("the frame's entry is for %#x+%d, but main is %+v", start, size, main)
	}
}
