package trace

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/guest"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/machine"
	"aviion/object"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func writeFile(t testing.TB, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func temporary(t testing.TB, name, text string) string {
	t.Helper()
	return writeFile(t, filepath.Join(t.TempDir(), name), []byte(text))
}

// assemble can include the demos' sources.
func assemble(t testing.TB, as func(asm.Options, ...asm.Source) ([]byte, error), source string) []byte {
	t.Helper()
	demos := os.DirFS(filepath.Join(testenv.Root(t), "internal", "demo", "demos"))
	return must(as(asm.Options{Files: guest.With(demos), IncludeDirs: []string{guest.IncludeDir}}, asm.Text("test.s", source)))
}

// hosted puts a program in a new root, with little memory.
func hosted(t testing.TB, program []byte, drivers ...machine.Driver) machine.Config {
	t.Helper()
	root := t.TempDir()
	return machine.Config{Memory: machine.MinMemory, System: machine.Hosted{Drivers: drivers, Config: kernel.Config{
		Program: writeFile(t, filepath.Join(root, "program"), program), Args: []string{"/program"}, Mounts: []kernel.Mount{{Guest: "/", Host: root}},
	}}}
}

func userGuest(t testing.TB, name string) machine.Config {
	t.Helper()
	return hosted(t, must(os.ReadFile(testenv.Guest(t, "user/"+name))))
}

func bareGuest(t testing.TB, name string) machine.Config {
	t.Helper()
	return machine.Config{System: machine.TestM88K{Image: must(object.ReadFile(testenv.Guest(t, "bare/"+name)))}}
}

func dmaDemo(t testing.TB) machine.Config {
	t.Helper()
	driver := machine.Driver{Name: "dma.o", Object: assemble(t, asm.Object, `.include "dma-driver.s"`)}
	return hosted(t, assemble(t, asm.Executable, `.include "dma.s"`), driver)
}

// crowd is three processes that each keep rewriting 600K, which is more than all
// the memory holds.
const crowd = `
	.include "program.inc"
FORK = 11
_start:	system	BCS, FORK
	system	BCS, FORK
	or	r14,r0,3
pass:	li	r15,area
	or	r16,r0,150
page:	ld	r2,r15,0
	addu	r2,r2,r16
	st	r2,r15,0
	addu	r15,r15,4096
	li	r3,600
dally:	subu	r3,r3,1
	bcnd	ne0,r3,dally
	subu	r16,r16,1
	bcnd	ne0,r16,page
	subu	r14,r14,1
	bcnd	ne0,r14,pass
	or	r2,r0,0
	system	BCS, EXIT
	.bss
	.align	4
area:	.space	150*4096
`

// echo copies its input to its output.
const echo = `
	.include "program.inc"
_start:	or	r2,r0,0
	li	r3,line
	or	r4,r0,64
	system	BCS, READ
	bcnd	le0,r2,done
	or	r4,r0,r2
	or	r2,r0,1
	li	r3,line
	system	BCS, WRITE
	br	_start
done:	system	BCS, EXIT
	.bss
line:	.space	64
`

type closing struct{ io.Writer }

func (closing) Close() error { return nil }

func recordTo(t testing.TB, name string, w io.Writer, config machine.Config, options Options) *Recorder {
	t.Helper()
	r := must(newRecorder(name, func() (io.WriteCloser, error) { return closing{w}, nil }, config, options))
	t.Cleanup(func() { r.Machine.Close() })
	return r
}

// record returns the trace of a run, or of its start.
func record(t testing.TB, config machine.Config, options Options, budget ...uint64) string {
	t.Helper()
	var file bytes.Buffer
	r := recordTo(t, "trace", &file, config, options)
	r.Run(append(budget, math.MaxUint64)[0])
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func events(trace string) string {
	var kept strings.Builder
	for line := range strings.Lines(trace) {
		if line[0] != '#' {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

func ignoring(t testing.TB, list string) Comparison {
	t.Helper()
	how := Comparison{Context: 3}
	if err := how.Ignore.Set(list); err != nil {
		t.Fatal(err)
	}
	return how
}

func diff(a, b string, how Comparison) (Result, error) {
	first, err := NewReader("a", strings.NewReader(a))
	if err != nil {
		return Result{}, err
	}
	defer first.Close()
	second, err := NewReader("b", strings.NewReader(b))
	if err != nil {
		return Result{}, err
	}
	defer second.Close()
	return Diff(first, second, how)
}

// verify replays a trace, with a file in place of one input if any is given.
func verify(t testing.TB, trace string, how Comparison, role Role, file []byte) Result {
	t.Helper()
	replay := must(OpenReplay(temporary(t, "trace", trace)))
	defer replay.Close()
	if file != nil {
		if err := replay.Replace(role, temporary(t, "rebuilt", string(file))); err != nil {
			t.Fatal(err)
		}
	}
	return must(replay.Verify(how))
}

func wantEqual(t testing.TB, result Result) {
	t.Helper()
	if result.Difference != nil || result.Events == 0 {
		t.Errorf("after %d events: %v", result.Events, result.Difference)
	}
}

func lineOf(m *machine.Machine, e event.Event) string {
	return string((&printer{machine: m}).line(nil, e))
}
