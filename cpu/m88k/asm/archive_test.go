package asm_test

import (
	"debug/elf"
	"fmt"
	"slices"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/internal/link"
)

// members assembles each text as a member, which defines a local symbol in_NAME.
func members(t *testing.T, namesAndTexts ...string) (list []link.Member) {
	t.Helper()
	for pair := range slices.Chunk(namesAndTexts, 2) {
		o := objectOf(t, asm.Text(pair[0]+".s", "in_"+pair[0]+":\n"+pair[1]))
		list = append(list, link.Member(o))
	}
	return list
}

func systemVArchive(t *testing.T, list []link.Member) asm.Source {
	t.Helper()
	data, err := link.WriteArchive(list)
	if err != nil {
		t.Fatal(err)
	}
	return asm.Source{Name: "lib.a", Data: data}
}

// bsdArchive has no index, and a member that is not an object.
func bsdArchive(list []link.Member) asm.Source {
	text := "!<arch>\n"
	for _, m := range append([]link.Member{{Name: "README", Data: []byte("odd")}}, list...) {
		contents := m.Name + "\x00" + string(m.Data)
		text += fmt.Sprintf("#1/%-45d%-10d`\n%s%s", len(m.Name)+1, len(contents), contents, "\n"[:len(contents)%2])
	}
	return asm.Text("lib.a", text)
}

func linkedMembers(file *elf.File) string {
	var names []string
	symbols, _ := file.Symbols()
	for _, s := range symbols {
		if name, ok := strings.CutPrefix(s.Name, "in_"); ok {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

func TestOnlyNeededMembersAreLinked(t *testing.T) {
	list := members(t,
		"leaf", ".globl leaf\nleaf: rte",
		"a_member_with_a_long_name", ".globl f\nf: bsr leaf",
		"second", ".globl f\nf: rte",
		"start", ".globl _start\n_start: rte",
		"data", ".data\n.globl v\nv: .word 1",
		"common", ".comm c,4",
		"broken", ".globl broken\nbroken: bsr nowhere")
	for _, archive := range []asm.Source{systemVArchive(t, list), bsdArchive(list)} {
		for text, want := range map[string]string{
			"nop":                               "start",
			"_start: bsr f":                     "a_member_with_a_long_name leaf",
			"_start: bsr f\n.globl leaf\nleaf:": "a_member_with_a_long_name",
			"_start: .weak f\n.word f":          "",
			"_start: .weak f\nf: bsr f":         "",
			"_start: .comm v,4":                 "data",
			"_start: .comm f,4\n.comm c,4":      "",
			"_start: .word c":                   "common",
		} {
			if got := linkedMembers(readELF(t, asm.Options{}, archive, asm.Text("t.s", text))); got != want {
				t.Errorf("%q took %q, want %q", text, got, want)
			}
		}
		_, err := asm.Executable(asm.Options{}, asm.Text("t.s", "bsr broken"), archive)
		if want := "lib.a(broken.o): undefined symbol nowhere"; fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAProgramOverridesALibrary(t *testing.T) {
	general := systemVArchive(t, members(t, "both", ".globl f,g,v\nf: rte\ng: rte\n.data\nv: .word 7,g"))
	special := systemVArchive(t, members(t, "special", ".globl g\ng: rte"))
	own := asm.Text("t.s", ".globl g\n.comm v,8\ng: bsr f")
	data, _ := readELF(t, asm.Options{Libraries: []asm.Source{general}}, own).Section(".data").Data()
	if got := fmt.Sprintf("%x", data); got != "0000000700010200" {
		t.Errorf("the data is %s", got)
	}
	if _, err := asm.Executable(asm.Options{}, own, general); fmt.Sprint(err) != "lib.a(both.o): g is already defined at t.s:3" {
		t.Errorf("from a plain archive: %v", err)
	}
	if got := linkedMembers(readELF(t, asm.Options{Libraries: []asm.Source{special, general}}, asm.Text("t.s", "bsr f"))); got != "both special" {
		t.Errorf("with two libraries, the members are %q", got)
	}
}

func TestDamagedArchives(t *testing.T) {
	whole := systemVArchive(t, members(t, "a_member_with_a_long_name", ".globl f\nf: rte")).Data
	for size := len("!<arch>\n"); size < len(whole); size++ {
		_, err := asm.Executable(asm.Options{}, asm.Text("t.s", "bsr f"), asm.Source{Name: "lib.a", Data: whole[:size]})
		if text := fmt.Sprint(err); !strings.HasPrefix(text, "lib.a: truncated") && text != "t.s:1: undefined symbol f" {
			t.Fatalf("cut at %d: %v", size, err)
		}
	}
	if _, err := asm.Executable(asm.Options{}, asm.Text("lib.a", "!<thin>\n")); !strings.HasPrefix(fmt.Sprint(err), "lib.a: a thin archive") {
		t.Error(err)
	}
}

func TestConstructorTables(t *testing.T) {
	file := readELF(t, asm.Options{},
		asm.Text("a.s", ".word __CTOR_LIST__,__CTOR_END__,__DTOR_LIST__,__DTOR_END__\n.section .ctors.5,\"a\"\n.word 3\n.section .ctors\n.word 1"),
		asm.Text("b.s", ".data\n.byte 9\n.section .ctors\n.word 2"))
	text, _ := file.Section(".text").Data()
	data, _ := file.Section(".data").Data()
	if got, want := fmt.Sprintf("%x %x", text, data), "00400214004002200040022000400220 09000000000000010000000200000003"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
