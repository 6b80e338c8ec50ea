package asm_test

import (
	"bytes"
	"debug/elf"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/internal/testenv"
	"aviion/object"
)

func twoSources() []asm.Source {
	return []asm.Source{
		asm.Text("a.s", ".globl _start\n.weak f\nf: rte\n_start: bsr f\nbcnd eq0,r2,f\nor.u r2,r0,hi16(v+4)\nld r2,r2,lo16(v+4)\nhere: .word here\n.comm c,4"),
		asm.Text("b.s", ".globl f,v\nf: jmp r1\n.data\nhere: .word c\nv: .word here\n.comm c,16,8"),
	}
}

func TestSourcesAndObjectsLinkAlike(t *testing.T) {
	must := func(data []byte, err error) asm.Source {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return asm.Source{Name: "x.o", Data: data}
	}
	var o asm.Options
	s := twoSources()
	for name, inputs := range map[string][]asm.Source{
		"sources":    s,
		"objects":    {must(asm.Object(o, s[0])), must(asm.Object(o, s[1]))},
		"one object": {must(asm.Object(o, s...))},
	} {
		// The standard library reads the result, so that no fault of ours can hide another.
		file, err := elf.NewFile(bytes.NewReader(must(asm.Executable(o, inputs...)).Data))
		if err != nil {
			t.Fatal(err)
		}
		text, _ := file.Section(".text").Data()
		data, _ := file.Section(".data").Data()
		got := fmt.Sprintf("%x %x %x %x", file.Entry, text, data, file.Section(".bss").Size)
		if want := "10204 f400fc00c8000005e84200045c4000401442022800010214f400c001 0040022800400220 10"; got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
		for _, p := range file.Progs {
			if p.Off%addr.PageSize != p.Vaddr%addr.PageSize {
				t.Errorf("%s: %+v cannot be paged", name, p.ProgHeader)
			}
		}
	}
}

func TestLayout(t *testing.T) {
	at := func(a addr.Logical) *addr.Logical { return &a }
	for _, c := range []struct {
		options asm.Options
		padding string
		want    string
	}{
		{asm.Options{}, "0", "0x00010204 0x00010200 0x00400210"},
		{asm.Options{Entry: "first"}, "0x400000", "0x00010200 0x00010200 0x00800210"},
		{asm.Options{Text: at(0), Entry: "$10"}, "0", "0x00000010 0x00000000 0x00001000"},
		{asm.Options{Text: at(0xffc00000), Data: at(0x2000)}, "0", "0xffc00004 0x00002000 0xffc00000"},
	} {
		c.options.Defines = []string{"PADDING=" + c.padding}
		im, err := asm.Image(c.options, asm.Text("t.s", "first: rte\n_start: rte\n.zero PADDING\n.data\n.word 1"))
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(im.Entry, im.Segments[0].Address, im.Segments[1].Address); got != c.want {
			t.Errorf("entry and segments are %s, want %s", got, c.want)
		}
	}
}

func TestLinkErrors(t *testing.T) {
	global := asm.Text("a.s", ".globl f\nf: rte")
	if _, err := asm.Executable(asm.Options{}, global, asm.Text("b.s", "\n.globl f\nf: rte")); fmt.Sprint(err) != "b.s:3: f is already defined at a.s:2" {
		t.Error(err)
	}
	if _, err := asm.Executable(asm.Options{Entry: "g"}, global); fmt.Sprint(err) != "a.s: the entry, g, is neither a symbol nor an address" {
		t.Error(err)
	}
	if _, err := asm.Object(asm.Options{}, asm.Text("a.s", "f: .word f>>12")); !strings.HasPrefix(fmt.Sprint(err), "a.s:1: a relocatable object can hold only") {
		t.Error(err)
	}
}

// checkRecovery checks that an image's recovered source assembles to the same memory.
func checkRecovery(t *testing.T, want *object.Image) {
	t.Helper()
	var source strings.Builder
	if err := asm.Recover(&source, want); err != nil {
		t.Fatal(err)
	}
	got, err := asm.Image(asm.Options{}, asm.Text("recovered.s", source.String()))
	if err != nil {
		t.Fatalf("%s: %v", want.Name, err)
	}
	ignored := cmpopts.IgnoreFields(object.Segment{}, "Offset")
	if diff := cmp.Diff(want.Segments, got.Segments, ignored); diff != "" || got.Entry != want.Entry {
		t.Fatalf("%s: entry %v, want %v\n%s", want.Name, got.Entry, want.Entry, diff)
	}
}

func TestRecover(t *testing.T) {
	for _, name := range []string{"user/process", "user/floats", "bare/control"} {
		im, err := object.ReadFile(testenv.Guest(t, name))
		if err != nil {
			t.Fatal(err)
		}
		checkRecovery(t, im)
	}
	// Random words have ignored bits set, and branch anywhere.
	noise := make([]byte, 100_003)
	_, _ = rand.NewChaCha8([32]byte{88}).Read(noise)
	for _, at := range []addr.Logical{0, 0xfffe0001} {
		im, err := object.LoadRaw("noise", noise, at)
		if err != nil {
			t.Fatal(err)
		}
		checkRecovery(t, im)
	}
}
