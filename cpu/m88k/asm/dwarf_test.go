package asm_test

import (
	"bytes"
	"debug/dwarf"
	"debug/elf"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/cpu/m88k/asm"
)

// withDWARF returns a source with one compilation unit, whose length is odd.
func withDWARF(name, code string) asm.Source {
	return asm.Text(name+".s", strings.NewReplacer("NAME", name, "CODE", code).Replace(`
	.file 1 "NAME.c"
	.file 3 "NAME.h"
	.section .debug_abbrev,""
.Labbrev: .uleb128 1, 0x11, 0, 3, 8, 0x10, 6, 0x11, 1, 0, 0, 0
	.section .debug_line,""
.Lline:
	.section .debug_info,""
	.long .Lend-.Lstart
.Lstart: .short 2
	.long .Labbrev
	.byte 4, 1
	.asciz "NAME.c"
	.long .Lline, NAME
.Lend:
	.text
NAME:
CODE`))
}

func readELF(t *testing.T, o asm.Options, sources ...asm.Source) *elf.File {
	t.Helper()
	data, err := asm.Executable(o, sources...)
	if err != nil {
		t.Fatal(err)
	}
	file, err := elf.NewFile(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func objectOf(t *testing.T, sources ...asm.Source) asm.Source {
	t.Helper()
	data, err := asm.Object(asm.Options{}, sources...)
	if err != nil {
		t.Fatal(err)
	}
	return asm.Source{Name: strings.TrimSuffix(sources[0].Name, ".s") + ".o", Data: data}
}

// lineRows lists the compilation units and their rows, as the standard library reads them.
func lineRows(t *testing.T, file *elf.File) (rows []string) {
	t.Helper()
	data, err := file.DWARF()
	if err != nil {
		t.Fatal(err)
	}
	for r := data.Reader(); ; {
		unit, err := r.Next()
		if err != nil {
			t.Fatal(err)
		} else if unit == nil {
			return rows
		}
		rows = append(rows, fmt.Sprintf("unit %s at %x", unit.Val(dwarf.AttrName), unit.Val(dwarf.AttrLowpc)))
		lines, err := data.LineReader(unit)
		if err != nil {
			t.Fatal(err)
		}
		for e := new(dwarf.LineEntry); lines.Next(e) == nil; {
			if e.EndSequence {
				rows = append(rows, fmt.Sprintf("%x end", e.Address))
			} else {
				rows = append(rows, fmt.Sprintf("%x %s:%d:%d", e.Address, e.File.Name, e.Line, e.Column))
			}
		}
	}
}

func TestDWARFIsLinked(t *testing.T) {
	f := withDWARF("f", ".loc 1 3 5\nnop\n.loc 1 4 5 is_stmt 1\nnop\n.loc 3 900\n.zero 400\n.loc 1 2 1\nnop")
	g := withDWARF("g", ".loc 1 1 0\nnop\n.section .init\n.loc 1 7 0\nnop")
	want := []string{
		"unit f.c at 10200", "10200 f.c:3:5", "10204 f.c:4:5", "10208 f.h:900:0", "10398 f.c:2:1", "1039c end",
		"unit g.c at 1039c", "1039c g.c:1:0", "103a0 end", "103a0 g.c:7:0", "103a4 end",
	}
	for name, sources := range map[string][]asm.Source{
		"sources": {f, g}, "objects": {objectOf(t, f), objectOf(t, g)}, "one object": {objectOf(t, f, g)},
	} {
		file := readELF(t, asm.Options{}, sources...)
		if diff := cmp.Diff(want, lineRows(t, file)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
		if len(file.Progs) != 1 || file.Progs[0].Memsz != 0x1a4 {
			t.Errorf("%s: the debug sections are loaded", name)
		}
	}
}

func TestLEB128(t *testing.T) {
	// The examples of the DWARF standard.
	got, err := asm.Raw(asm.Options{}, asm.Text("t.s", ".uleb128 2,127,128,129,12857\n.sleb128 2,-2,127,-127,128,-128,-129"))
	if want := "027f80018101b964" + "027eff00817f8001807fff7e"; err != nil || fmt.Sprintf("%x", got) != want {
		t.Errorf("got %x, %v; want %s", got, err, want)
	}
}
