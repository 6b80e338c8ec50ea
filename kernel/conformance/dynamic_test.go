//go:build unix

package conformance_test

import (
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"aviion/internal/toolchain"
	"aviion/machine"
	"aviion/object"
	"aviion/trace"
)

// cc builds a file in the root.
func (r *unixRun) cc(output, line string) {
	r.t.Helper()
	args := []string{"-O2", "-o", r.path(output), "-L", r.path("usr/lib")}
	for _, word := range strings.Fields(line) {
		if strings.HasSuffix(word, ".c") {
			word = filepath.Join("testdata", "dynamic", word)
		}
		args = append(args, word)
	}
	command, err := toolchain.Parse(args)
	r.check(err, os.MkdirAll(filepath.Dir(r.path(output)), 0o755))
	r.check(command.Run(nil, io.Discard, io.Discard))
}

func newDynamicRun(t *testing.T) *unixRun {
	r := newUnixRun(t, "")
	r.cc("usr/lib/libbase.so", "-shared -fPIC base.c")
	r.cc("usr/lib/libupper.so", "-shared -fPIC upper.c -lbase")
	r.cc("first.so", "-shared -fPIC -DN=100 module.c")
	r.cc("opt/second.so", "-shared -fPIC -DN=200 -O0 module.c")
	r.cc("main", "main.c -lupper -lbase -ldl")
	r.hosted.Program, r.hosted.Builtins, r.hosted.Env = r.path("main"), true, []string{"LD_LIBRARY_PATH=/opt"}
	return r
}

func TestSharedObjects(t *testing.T) {
	r := newDynamicRun(t)
	want := regexp.MustCompile(`^.*built-in C library.*\nbase starts\nupper starts\n.*it used nowhere, which none of its libraries defines\ndone\nupper ends\nbase ends\n$`)
	checkOutput := func(how string) {
		if !want.MatchString(r.output.String()) {
			t.Errorf("%s, it printed:\n%s", how, &r.output)
		}
		r.output.Reset()
	}
	m := r.assemble(machine.Config{System: r.hosted})
	r.finish(m)
	checkOutput("in one run")

	step := m.Clock.Instructions() / 5
	m = r.assemble(machine.Config{System: r.hosted})
	for range 4 {
		m.Run(step)
		data, err := m.Snapshot()
		r.check(err, m.Close())
		snapshot, err := machine.ReadSnapshot("snapshot", data)
		r.check(err)
		m = r.assemble(snapshot.Config())
	}
	r.finish(m)
	checkOutput("across snapshots")

	name := filepath.Join(t.TempDir(), "trace")
	recorder, err := trace.Create(name, r.connect(machine.Config{System: r.hosted}), trace.Options{})
	r.check(err)
	recorder.Run(math.MaxUint64)
	r.check(recorder.Close(), recorder.Machine.Close(), os.RemoveAll(r.path("usr")))
	checkOutput("while it was recorded")
	replay, err := trace.OpenReplay(name)
	r.check(err)
	defer replay.Close()
	if result, err := replay.Verify(trace.Comparison{}); err != nil || result.Difference != nil {
		t.Errorf("%v %v", err, result.Difference)
	}
}

func TestAnInterpreterInTheRootIsUsed(t *testing.T) {
	r := newDynamicRun(t)
	r.cc("usr/dglib/libc.so.1", "-shared -fPIC -nostdlib interpreter.c")
	r.pass()
	if r.output.Len() != 0 {
		t.Errorf("the program ran, and printed %q", &r.output)
	}
}

func TestWhatAnInterpreterMapsHasSymbols(t *testing.T) {
	r := newDynamicRun(t)
	r.cc("usr/dglib/libc.so.1", "-shared -fPIC -nostdlib mapper.c")
	r.hosted.ABI, r.hosted.Args = "svr4", []string{"main", "/first.so"}
	m, err := machine.New(r.connect(machine.Config{System: r.hosted}))
	r.check(err)
	defer m.Close()
	m.Run(10_000)
	library, err := object.Inspect("first.so", []byte(r.read("first.so")))
	r.check(err)
	process, _ := m.Kernel().Current()
	var want, got []object.Symbol
	for _, s := range library.Symbols() {
		if s.Kind != object.Absolute {
			s.Address += 0x50000000
			want = append(want, s)
		}
	}
	for _, s := range process.Symbols {
		if s.Address >= 0x40000000 && s.Address < 0x60000000 {
			got = append(got, s)
		}
	}
	if len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestABadLibraryGetsOneLine(t *testing.T) {
	r := newDynamicRun(t)
	const name = "usr/lib/libbase.so"
	good := r.read(name)
	for want, spoil := range map[string]func(){
		"libbase.so, but the guest's tree has none": func() {},
		"truncated":                      func() { r.write(name, good[:len(good)/4]) },
		"SPARC":                          func() { r.write(name, good[:19]+"\x02"+good[20:]) },
		"a text file":                    func() { r.write(name, "INPUT(libbase.so.1)\n") },
		"a program, not a shared object": func() { r.write(name, r.read("main")) },
		"ELOOP":                          func() { r.check(os.Symlink("libbase.so", r.path(name))) },
	} {
		r.check(os.RemoveAll(r.path(name)))
		spoil()
		_, err := machine.New(r.connect(machine.Config{System: r.hosted}))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "libbase.so") || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLibrariesMayNeedEachOther(t *testing.T) {
	r := newDynamicRun(t)
	r.cc("usr/lib/libbase.so", "-shared -fPIC base.c -lupper")
	r.pass()
}

func TestDamageToALibraryNeverHarmsTheHost(t *testing.T) {
	r, random := newDynamicRun(t), rand.New(rand.NewPCG(1, 1))
	const name, rounds = "usr/lib/libbase.so", 150
	good, refused := []byte(r.read(name)), 0
	var words []int // that are not zero
	for at := 0; at+4 <= len(good); at += 4 {
		if string(good[at:at+4]) != "\x00\x00\x00\x00" {
			words = append(words, at)
		}
	}
	for range rounds {
		bad := slices.Clone(good)
		for range 3 {
			bad[words[random.IntN(len(words))]+random.IntN(4)] = byte(random.Uint32())
		}
		r.write(name, string(bad))
		m, err := machine.New(r.connect(machine.Config{Memory: 2 << 20, System: r.hosted}))
		if err == nil {
			r.check(m.VM().Check(), m.Close())
			continue
		}
		refused++
		if strings.Contains(err.Error(), "\n") {
			t.Errorf("not one line: %v", err)
		}
	}
	if refused == 0 || refused == rounds {
		t.Errorf("%d of %d were refused", refused, rounds)
	}
}
