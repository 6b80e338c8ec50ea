package trace

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/host"
	"aviion/machine"
)

// fileSession makes random file calls on a host, and returns all their results. With
// extra set it also asks again for what it knows, reads in halves, and opens files
// that it does not use, as another release of the kernel might. With sparing set it
// leaves out queries whose answers it ignores.
func fileSession(m *machine.Machine, seed uint64, extra, sparing bool) (seen []string) {
	random, h := rand.New(rand.NewPCG(seed, 0)), m.Host
	note := func(values ...any) { seen = append(seen, fmt.Sprint(values...)) }
	names := []string{"a", "b", "dir/a", "dir/b"}
	for range 300 {
		m.Clock.Advance(1 + random.Uint64N(3))
		p, other := host.Path{Name: names[random.IntN(4)]}, host.Path{Name: names[random.IntN(4)]}
		info, err := h.Stat(p)
		note(info, err)
		if !sparing {
			_, _ = h.Stat(other)
		}
		action, offset, size := random.IntN(6), random.Int64N(40), 2*random.IntN(20)
		switch {
		case action == 0:
			note(h.Remove(p))
		case action == 1 && p != other:
			note(h.Rename(p, other))
		default:
			flags := host.Read | host.Write
			if err != nil {
				flags |= host.Create
			} else if extra {
				unused, _, _ := h.Open(p, host.Read, 0)
				_ = h.CloseHandle(unused)
			}
			f, _, _ := h.Open(p, flags, 0o644)
			data := bytes.Repeat([]byte{byte(offset)}, size)
			if action == 2 {
				note(h.Truncate(f, offset))
			} else if action == 3 && size > 0 {
				note(h.WriteAt(f, data, offset))
			}
			if extra {
				n, _ := h.ReadAt(f, data[:size/2], offset)
				more, _ := h.ReadAt(f, data[size/2:], offset+int64(size/2))
				note(data[:n+more])
				info, _ = h.Stat(p)
			} else {
				n, _ := h.ReadAt(f, data, offset)
				note(data[:n])
				info, _ = h.StatHandle(f)
			}
			note(info, h.CloseHandle(f))
		}
	}
	return seen
}

func TestAReplayAnswersOtherQueriesAsTheHostWould(t *testing.T) {
	program := assemble(t, asm.Executable, "_start: br _start")
	for seed := range uint64(20) {
		config, name := hosted(t, program), filepath.Join(t.TempDir(), "trace")
		dir := filepath.Join(config.System.(machine.Hosted).Mounts[0].Host, "dir")
		if os.Mkdir(dir, 0o755) != nil || os.WriteFile(filepath.Join(dir, "a"), []byte("what was there before the run"), 0o644) != nil {
			t.Fatal("no files")
		}
		r := must(Create(name, config, Options{}))
		want := fileSession(r.Machine, seed, false, false)
		if err := errors.Join(r.Close(), r.Machine.Close()); err != nil {
			t.Fatal(err)
		}
		for _, how := range [][2]bool{{false, false}, {true, false}, {false, true}, {true, true}} {
			replay := must(OpenReplay(name))
			got := fileSession(must(replay.Start()), seed, how[0], how[1])
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatalf("seed %d, extra and sparing %v:\n%.1000s", seed, how, diff)
			}
			replay.Close()
		}
	}
}

func TestADirectoryIsInferredFromWhatIsInIt(t *testing.T) {
	config, name := hosted(t, assemble(t, asm.Executable, "_start: br _start")), filepath.Join(t.TempDir(), "trace")
	r := must(Create(name, config, Options{}))
	_, _ = r.Machine.Host.Stat(host.Path{Name: "dir/file"})
	if err := errors.Join(r.Close(), r.Machine.Close()); err != nil {
		t.Fatal(err)
	}
	replay := must(OpenReplay(name))
	defer replay.Close()
	if info, err := must(replay.Start()).Host.Stat(host.Path{Name: "dir"}); err != nil || info.Type != host.Directory {
		t.Errorf("got %+v, %v", info, err)
	}
}

func TestHandlesAreComparedAsNames(t *testing.T) {
	good := record(t, userGuest(t, "process"), Options{Kinds: KindFile})
	renumbered := regexp.MustCompile(`(?m)^(\d.* handle=)`).ReplaceAllString(good, "${1}7")
	if result := must(diff(good, renumbered, Comparison{})); renumbered == good || result.Difference != nil {
		t.Error(result.Difference)
	}
	crossed := regexp.MustCompile(`(?m)^(\d.* write handle=)`).ReplaceAllString(good, "${1}7")
	if d := must(diff(good, crossed, Comparison{})).Difference; d == nil || d.Fields[0].Name != "handle" {
		t.Errorf("a write to another file: %v", d)
	}
}

func TestADifferenceNamesAnEarlierRelease(t *testing.T) {
	const source = "_start: or r2,r0,1\n or r9,r0,9\n tb0 0,r0,450"
	good, bad := assemble(t, asm.Executable, source), assemble(t, asm.Executable, strings.Replace(source, "r0,1", "r0,2", 1))
	now := record(t, hosted(t, good), Options{Kinds: event.KindSyscall})
	old := regexp.MustCompile(`trace 2\n#: emulator .*`).ReplaceAllString(now, "trace 1")
	for _, c := range []struct {
		trace   string
		program []byte
		noted   bool
	}{{now, bad, false}, {old, good, false}, {old, bad, true}} {
		notes := strings.Join(verify(t, c.trace, Comparison{}, Program, c.program).Notes, "\n")
		if strings.Contains(notes, "an earlier release of aviion (6a2542b)") != c.noted {
			t.Errorf("the notes are %q", notes)
		}
	}
}
