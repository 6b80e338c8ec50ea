package kernel_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sirupsen/logrus"

	"aviion/cpu/m88k"
	"aviion/devices/irq"
	"aviion/event"
	"aviion/host"
	"aviion/internal/state"
	"aviion/kernel"
	"aviion/kernel/dgux"
	"aviion/kernel/vm"
)

// rig is a kernel that runs a script as /self, in a root of its own that has a
// read-only mount at /mnt/ro. The date starts at 700000000.
type rig struct {
	kernel.Parts
	*kernel.Kernel
	t           testing.TB
	lines       []string
	config      kernel.Config
	host        host.Config
	system      kernel.System
	memory      uint32
	limits      vm.Config
	output, log bytes.Buffer
	events      []string
	quiet       bool // listen to no events
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t testing.TB, script string, adjust ...func(*rig)) *rig {
	t.Helper()
	r := newRigFor(t, compile(t, script), adjust...)
	r.lines = strings.Split(script, "\n")
	return r
}

func newRigFor(t testing.TB, program []byte, adjust ...func(*rig)) *rig {
	t.Helper()
	root, mounted := t.TempDir(), t.TempDir()
	check(t, os.Chmod(root, 0o777))
	check(t, os.Chmod(mounted, 0o755))
	check(t, os.WriteFile(filepath.Join(root, "self"), program, 0o755))
	check(t, os.WriteFile(filepath.Join(mounted, "file"), []byte("mounted"), 0o644))
	r := &rig{t: t, system: dgux.System(), memory: 4 << 20, limits: vm.DefaultConfig(4 << 20)}
	r.config = kernel.Config{
		Program: filepath.Join(root, "self"), Args: []string{"/self"}, Env: []string{"A=B"}, Sockets: true,
		Mounts: []kernel.Mount{{Guest: "/", Host: root}, {Guest: "/mnt/ro", Host: mounted, ReadOnly: true}},
	}
	r.host = host.Config{Stdin: strings.NewReader("typed ahead"), Stdout: &r.output, Date: time.Unix(700_000_000, 0)}
	for _, f := range adjust {
		f(r)
	}
	r.assemble()
	t.Cleanup(func() { r.Host.Close() })
	check(t, r.Start(nil))
	return r
}

func (r *rig) assemble() {
	w := m88k.Wire(r.memory)
	r.host.Trees = r.config.Trees()
	r.Parts = kernel.Parts{
		Wiring: w, CPU: m88k.New(w), VM: vm.New(w.Bus, w.Events, w.Data, w.Code, r.limits),
		Host: host.New(r.host, w.Clock), System: r.system,
		Log: &logrus.Logger{Out: &r.log, Formatter: &logrus.TextFormatter{DisableQuote: true}, Level: logrus.WarnLevel},
	}
	r.Interrupts = irq.NewController(r.CPU.SetInterrupt)
	if r.Kernel = kernel.New(r.Parts, r.config); !r.quiet {
		w.Events.Listen(event.KindSyscall|event.KindProcess, r.hear)
	}
}

func (r *rig) hear(e event.Event) {
	r.events = append(r.events, fmt.Sprint(r.Clock.Now(), e))
	if call, ok := e.(*event.Syscall); ok && call.Number == failedCheck {
		line, found := r.CPU.Register(2), r.CPU.Register(3)
		r.t.Errorf("line %d: %s: found %d (%#x), after %s", line, strings.TrimSpace(r.lines[line-1]), int32(found), found, r.events[max(len(r.events)-2, 0)])
	}
}

func (r *rig) roots() []state.Root {
	return []state.Root{
		{Name: "clock", Part: r.Clock}, {Name: "bus", Part: r.Bus}, {Name: "data", Part: r.Data}, {Name: "code", Part: r.Code},
		{Name: "cpu", Part: r.CPU}, {Name: "host", Part: r.Host}, {Name: "vm", Part: r.VM}, {Name: "kernel", Part: r.Kernel},
		{Name: "interrupts", Part: r.Interrupts}, {Name: "drivers", Part: r.Drivers()},
	}
}

func (r *rig) save() *state.Image {
	r.t.Helper()
	image, err := state.Save(r.roots(), nil)
	check(r.t, err)
	return image
}

// migrate saves the machine, and restores it into a new one.
func (r *rig) migrate() {
	r.t.Helper()
	image := r.save()
	check(r.t, r.Host.Close())
	r.assemble()
	check(r.t, state.Restore(image, r.roots()))
}

// finish runs the script to its end, and checks that nothing is left behind.
func (r *rig) finish(want kernel.Stop) {
	r.t.Helper()
	if stop := r.Run(200_000_000); stop != want {
		r.t.Fatalf("stopped with %+v, want %+v, after:\n%s\n%s", stop, want, strings.Join(r.events[max(len(r.events)-8, 0):], "\n"), &r.log)
	}
	check(r.t, r.VM.Check())
	if frames := r.VM.Stats().UsedFrames; want.Reason != kernel.Halted && (frames != 0 || r.Held() != 0) {
		r.t.Errorf("%d frames and %d files or locks were not given back", frames, r.Held())
	}
}

func (r *rig) succeed() {
	r.t.Helper()
	r.finish(kernel.Stop{Reason: kernel.Exited})
}
