package debug_test

import (
	"bytes"
	"context"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/cpu/m88k/asm"
	"aviion/debug"
	"aviion/guest"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/machine"
	"aviion/object"
)

// rig is a machine under the debugger.
type rig struct {
	testing.TB
	*debug.Debugger
	ctx         context.Context
	out, errors *bytes.Buffer
}

func newRig(t testing.TB, config machine.Config, options debug.Options) *rig {
	t.Helper()
	r := &rig{TB: t, ctx: t.Context(), out: &bytes.Buffer{}, errors: &bytes.Buffer{}}
	config.Host.Stdout, config.Host.Stderr = r.out, r.errors
	m, err := machine.New(config)
	r.must(err)
	r.Debugger, err = debug.New(m, options)
	r.must(err)
	t.Cleanup(func() { r.Release(); r.must(m.Close()) })
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// program describes a compiled guest, in a root of its own that holds it.
func program(t testing.TB, name string, memory uint32) machine.Config {
	root := t.TempDir()
	data, err := os.ReadFile(testenv.Guest(t, "user/"+name))
	if err == nil {
		err = os.WriteFile(root+"/"+name, data, 0o755)
	}
	if err != nil {
		t.Fatal(err)
	}
	return machine.Config{Memory: memory, System: machine.Hosted{Config: kernel.Config{
		Program: root + "/" + name, Args: []string{"/" + name}, Mounts: []kernel.Mount{{Guest: "/", Host: root}},
	}}}
}

func assembler(t testing.TB) asm.Options {
	return asm.Options{Files: guest.With(os.DirFS(testenv.Root(t) + "/internal/demo/demos")), IncludeDirs: []string{guest.IncludeDir, "."}}
}

// source describes a user program, with the demos' macros, and perhaps a driver.
func source(t testing.TB, text string, drivers ...string) machine.Config {
	t.Helper()
	image, err := asm.Executable(assembler(t), asm.Text("test.s", text))
	if err != nil {
		t.Fatal(err)
	}
	h := machine.Hosted{Config: kernel.Config{Program: "test", Image: image, Args: []string{"test"}, Mounts: []kernel.Mount{{Guest: "/", Host: t.TempDir()}}}}
	for _, text := range drivers {
		object, err := asm.Object(assembler(t), asm.Text("driver.s", text))
		if err != nil {
			t.Fatal(err)
		}
		h.Drivers = append(h.Drivers, machine.Driver{Name: "driver.o", Object: object})
	}
	return machine.Config{Memory: 1 << 20, System: h}
}

// prologue starts a test program.
const prologue = `
	.include "program.inc"
FORK = 11
WAITPID = 67
	.macro	map address, bytes, flags
	li	r2,\address
	li	r3,\bytes
	or	r4,r0,3
	or	r5,r0,\flags
	or	r6,r0,r20
	or	r7,r0,0
	system	DGUX, MMAP
	.endm
	.macro	quit
	or	r2,r0,0
	system	BCS, EXIT
	.endm
	.text
	.globl	_start
_start:
`

func user(t testing.TB, body string) *rig {
	t.Helper()
	return newRig(t, source(t, prologue+body), debug.Options{})
}

func lostDMA(t testing.TB) machine.Config {
	return source(t, `.include "dma.s"`, `.include "lost-dma-driver.s"`)
}

func (r *rig) at(text string) debug.Place {
	r.Helper()
	v, rest, err := r.Evaluate(text, 0)
	r.must(err)
	equal(r, rest, "")
	return debug.Place{Address: uint32(v.Number), Named: v.Named}
}

func (r *rig) value(text string) uint32 { r.Helper(); return r.at(text).Address }

func (r *rig) add(p debug.Point) int {
	r.Helper()
	p, err := r.Add(p)
	r.must(err)
	return p.ID
}

// runTo goes on to a symbol.
func (r *rig) runTo(symbol string) {
	r.Helper()
	r.add(debug.Point{At: r.at(symbol), Once: true})
	if stop := r.Continue(r.ctx); stop.Reason != debug.Hit || stop.Location.Symbol != symbol {
		r.Fatalf("on the way to %s: %+v\n%s", symbol, stop, r.errors)
	}
}

func (r *rig) state() *machine.Checkpoint {
	c, err := r.Machine().Checkpoint(nil)
	r.must(err)
	return c
}

// hits runs to the end, and returns the text of every report.
func (r *rig) hits() (texts []string) {
	for stop := r.Continue(r.ctx); stop.Reason == debug.Hit; stop = r.Continue(r.ctx) {
		for _, hit := range stop.Hits {
			texts = append(texts, hit.Text)
		}
	}
	return texts
}

func bareImage(t testing.TB, name string) *object.Image {
	image, err := object.ReadFile(testenv.Guest(t, "bare/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return image
}
