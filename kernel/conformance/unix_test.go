//go:build unix

package conformance_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"aviion/cpu/m88k/asm"
	"aviion/kernel"
	"aviion/machine"
	"aviion/trace"
)

// unixRun is one of the programs in testdata/unix, in a root of its own.
type unixRun struct {
	t      *testing.T
	root   string
	hosted machine.Hosted
	stdin  io.Reader
	output bytes.Buffer
}

func newUnixRun(t *testing.T, name string) *unixRun {
	r := &unixRun{t: t, root: t.TempDir()}
	r.hosted.Program, r.hosted.Mounts = filepath.Join("testdata", "unix", name), []kernel.Mount{{Guest: "/", Host: r.root}}
	return r
}

func (r *unixRun) check(errs ...error) {
	r.t.Helper()
	if err := errors.Join(errs...); err != nil {
		r.t.Fatal(err)
	}
}

func (r *unixRun) path(name string) string { return filepath.Join(r.root, name) }

func (r *unixRun) write(name, text string) { r.check(os.WriteFile(r.path(name), []byte(text), 0o755)) }

func (r *unixRun) read(name string) string {
	data, err := os.ReadFile(r.path(name))
	r.check(err)
	return string(data)
}

func (r *unixRun) connect(config machine.Config) machine.Config {
	config.Host.Stdin, config.Host.Stdout, config.Host.Stderr = r.stdin, &r.output, &r.output
	return config
}

func (r *unixRun) assemble(config machine.Config) *machine.Machine {
	m, err := machine.New(r.connect(config))
	r.check(err)
	return m
}

func (r *unixRun) finish(m *machine.Machine) {
	r.t.Helper()
	if stop := m.Run(1 << 30); stop != (machine.Stop{Reason: machine.Exited}) || m.Close() != nil {
		r.t.Errorf("stopped with %+v:\n%s", stop, &r.output)
	}
}

func (r *unixRun) pass() { r.finish(r.assemble(machine.Config{System: r.hosted})) }

// onRead is an input that does something when the guest first reads it.
type onRead func()

func (onRead) Len() int { return 1 }

func (do onRead) Read(data []byte) (int, error) {
	do()
	return copy(data, "\n"), io.EOF
}

func TestSelfCheckingUnixPrograms(t *testing.T) {
	for _, name := range []string{"ctime", "gonedir", "orphan", "siginfo", "slash"} {
		t.Run(name, func(t *testing.T) { newUnixRun(t, name).pass() })
	}
}

func TestOpenFilesSurviveARestoreWhateverTheirNames(t *testing.T) {
	for _, name := range []string{"rotated", "relinked", "bigtemp", "readonly"} {
		t.Run(name, func(t *testing.T) {
			r := newUnixRun(t, name)
			m := r.assemble(machine.Config{System: r.hosted})
			if stop := m.Run(100_000); stop.Final() {
				t.Fatalf("it ended before the save: %+v", stop)
			}
			data, err := m.Snapshot()
			r.check(err, m.Close())
			snapshot, err := machine.ReadSnapshot(name, data)
			r.check(err)
			r.finish(r.assemble(snapshot.Config()))
		})
	}
}

func TestTheGuestSeesTheHostsEdits(t *testing.T) {
	for name, edit := range map[string]func(*unixRun){
		"hostedit": func(r *unixRun) {
			later := time.Now().Add(time.Hour)
			r.write("dir/source", "longer")
			r.write("dir/new", "")
			r.check(os.Chtimes(r.path("dir/source"), later, later), os.Chtimes(r.path("dir"), later, later))
		},
		"reused": func(r *unixRun) {
			r.check(os.Remove(r.path("fifo")))
			r.write("notes", "text")
		},
		"mapedit": func(r *unixRun) { r.write("data", "new") },
	} {
		t.Run(name, func(t *testing.T) {
			r := newUnixRun(t, name)
			r.write("data", "old")
			r.stdin = onRead(func() { edit(r) })
			r.pass()
		})
	}
}

func TestTwoMachinesAppendWithoutLoss(t *testing.T) {
	first, second := newUnixRun(t, "append"), newUnixRun(t, "append")
	second.hosted = first.hosted
	var both sync.WaitGroup
	for _, r := range []*unixRun{first, second} {
		m := r.assemble(machine.Config{System: r.hosted})
		both.Go(func() { r.finish(m) })
	}
	both.Wait()
	if lines := strings.Count(first.read("log"), "one line\n"); lines != 2*20000 {
		t.Errorf("the log has %d lines", lines)
	}
}

func TestAReadOnlyMountHoldsWhenTheWorkingDirectoryBecomesALink(t *testing.T) {
	r := newUnixRun(t, "robypass.s")
	source, err := os.ReadFile(r.hosted.Program)
	r.check(err, os.Mkdir(r.path("sub"), 0o755))
	r.hosted.Image, err = asm.Executable(asm.Options{}, asm.Text("robypass.s", string(source)))
	r.check(err)
	r.write("sub/f", "precious")
	r.hosted.Mounts = append(r.hosted.Mounts, kernel.Mount{Guest: "/sub", Host: r.path("sub"), ReadOnly: true})
	r.pass()
	if got := r.read("sub/f"); got != "precious" {
		t.Errorf("the file holds %q", got)
	}
}

func TestAProgramOutlivesTheHostOverwritingIt(t *testing.T) {
	r := newUnixRun(t, "late")
	install := func(version string) {
		data, err := os.ReadFile(filepath.Join("testdata", "unix", version))
		r.check(err)
		r.write("late", string(data))
	}
	install("v1")
	r.hosted.Program, r.stdin = r.path("late"), onRead(func() { install("v2") })
	name := filepath.Join(t.TempDir(), "trace")
	recorder, err := trace.Create(name, r.connect(machine.Config{System: r.hosted}), trace.Options{})
	r.check(err)
	if stop := recorder.Run(math.MaxUint64); stop != (machine.Stop{Reason: machine.Exited, Code: 1}) {
		t.Errorf("stopped with %+v, where the program that was started gives 1", stop)
	}
	r.check(recorder.Close(), recorder.Machine.Close())
	replay, err := trace.OpenReplay(name)
	r.check(err)
	defer replay.Close()
	if result, err := replay.Verify(trace.Comparison{}); err != nil || result.Difference != nil {
		t.Errorf("%v %v", err, result.Difference)
	}
}
