package toolchain_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"aviion/internal/launch"
	"aviion/internal/testenv"
	"aviion/internal/toolchain"
	"aviion/machine"
)

func cc(t testing.TB, args ...string) {
	t.Helper()
	var warnings bytes.Buffer
	cmd, err := toolchain.Parse(args)
	if err == nil {
		err = cmd.Run(nil, io.Discard, &warnings)
	}
	if err != nil || warnings.Len() > 0 {
		t.Fatalf("cc %s: %v\n%s", strings.Join(args, " "), err, &warnings)
	}
}

// execute runs a machine to its end, which must be a success, and returns its standard output.
func execute(t testing.TB, memory uint64, setUp func(*launch.Options) (*launch.Run, error)) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	run, err := setUp(&launch.Options{Memory: memory, MaxInstructions: 20e9, Stdin: strings.NewReader(""), Stdout: &stdout, Stderr: &stderr})
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	m, err := run.Assemble()
	if err != nil {
		t.Fatal(err)
	}
	status := run.Execute(context.Background(), m)
	if err := m.Close(); err != nil || status != nil && status != launch.Status(0) { //nolint:errorlint // a Status is never wrapped
		t.Fatalf("%v, %v\n%s%s", status, err, &stdout, &stderr)
	}
	return stdout.String()
}

// guest is a source under testdata/guests/src. Its first line has the flags to run it with.
type guest struct {
	name, path string
	system     string
	memory     uint64
	expected   string // its output, or "" if it checks itself
}

func readGuest(t *testing.T, path string) guest {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	g := guest{name: strings.TrimSuffix(filepath.Base(path), ".c"), path: path, system: "dgux", memory: machine.DefaultMemory}
	first, _, _ := strings.Cut(string(text), "\n")
	if flag := regexp.MustCompile(`--os (\w+)`).FindStringSubmatch(first); flag != nil {
		g.system = flag[1]
	}
	if strings.Contains(first, "--memory 4M") {
		g.memory = 4 << 20
	}
	expected, _ := os.ReadFile(testenv.Guest(t, "expected/"+g.name+".txt"))
	g.expected = string(expected)
	return g
}

// build links a guest with its own runtime, in a new directory.
func (g guest) build(t *testing.T, args ...string) string {
	t.Helper()
	out, rt := filepath.Join(t.TempDir(), g.name), testenv.Guest(t, "rt")
	cc(t, append(args, "-o", out, "-I", rt, "-I", testenv.Guest(t, "include"), g.path, filepath.Join(rt, "rt.c"), filepath.Join(rt, "wide.c"))...)
	return out
}

func (g guest) check(t *testing.T, setUp func(*launch.Options) (*launch.Run, error)) {
	t.Helper()
	got := execute(t, g.memory, setUp)
	if g.expected == "" && !regexp.MustCompile(`(?m)^[1-9]\d* passed, 0 failed\n\z`).MatchString(got) || g.expected != "" && got != g.expected {
		t.Errorf("it printed\n%s", got)
	}
}

func (g guest) testProgram(t *testing.T, level string) {
	program, k := g.build(t, level, "--os", g.system, testenv.Guest(t, "rt/start-user.s")), launch.DefaultKernel()
	k.OS, k.Root = g.system, filepath.Dir(program)
	g.check(t, func(o *launch.Options) (*launch.Run, error) { return o.Hosted(k, []string{program}) })
}

func (g guest) testBare(t *testing.T, level string) {
	image, board := g.build(t, level, "--bare", testenv.Guest(t, "rt/start-bare.s")), launch.DefaultBoard()
	board.Machine = "testm88k"
	g.check(t, func(o *launch.Options) (*launch.Run, error) { return o.Board(board, []string{image}) })
}

func (g guest) testDriver(t *testing.T, level string) {
	k := launch.DefaultKernel()
	k.Drivers = []string{g.build(t, level, "--driver")}
	g.check(t, func(o *launch.Options) (*launch.Run, error) { return o.Hosted(k, nil) })
}

// The expected files come from a native build, and the other guests check themselves.
func TestEveryGuestSource(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(testenv.Guest(t, "src/*.c"))
	if len(paths) == 0 {
		t.Fatal("there are no sources")
	}
	for _, path := range paths {
		g := readGuest(t, path)
		targets := map[string]func(*testing.T, string){"user": g.testProgram}
		if strings.HasPrefix(g.name, "driver-") {
			targets = map[string]func(*testing.T, string){"driver": g.testDriver}
		} else if g.expected != "" {
			targets["bare"] = g.testBare
		}
		for target, test := range targets {
			for _, level := range []string{"-O0", "-O2"} {
				t.Run(g.name+"/"+target+level, func(t *testing.T) {
					if strings.HasPrefix(g.name, "bench-") && os.Getenv("AVIION_ENGINE") == "interpreter" {
						t.Skip("it is slow, and the other engine runs the same code")
					}
					t.Parallel()
					test(t, level)
				})
			}
		}
	}
}

const hello = "#include <stdio.h>\nint main(void) { printf(\"hello, %s\\n\", \"world\"); return 0; }\n"

// BenchmarkHello compares the time to build a small program with the time to run it.
func BenchmarkHello(b *testing.B) {
	source, program := filepath.Join(b.TempDir(), "hello.c"), filepath.Join(b.TempDir(), "hello")
	if err := os.WriteFile(source, []byte(hello), 0o666); err != nil {
		b.Fatal(err)
	}
	cc(b, "-o", program, source)
	b.Run("build", func(b *testing.B) {
		for b.Loop() {
			cc(b, "-o", program, source)
		}
	})
	b.Run("run", func(b *testing.B) {
		for b.Loop() {
			execute(b, machine.DefaultMemory, func(o *launch.Options) (*launch.Run, error) {
				return o.Hosted(launch.DefaultKernel(), []string{program})
			})
		}
	})
}
