package machine

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"aviion/host"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/object"
)

// snapshotSystems returns a system of each sort. Their files are in a new directory.
func snapshotSystems(t testing.TB) map[string]System {
	t.Helper()
	program, err := os.ReadFile(testenv.Guest(t, "user/process"))
	if err != nil {
		t.Fatal(err)
	}
	image, err := object.ReadFile(testenv.Guest(t, "bare/control"))
	if err != nil {
		t.Fatal(err)
	}
	root := t.TempDir()
	for name, data := range map[string][]byte{"process": program, "disk": make([]byte, 8192)} {
		if err := os.WriteFile(filepath.Join(root, name), data, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return map[string]System{
		"hosted": Hosted{Config: kernel.Config{
			Program: filepath.Join(root, "process"), Args: []string{"/process"}, Mounts: []kernel.Mount{{Guest: "/", Host: root}},
		}},
		"testm88k": TestM88K{Image: image},
		"av4300":   AV4300{Prompt: true, Drives: []Drive{{Path: filepath.Join(root, "disk")}}, Snapshot: true},
		"av4600": AViiON{
			Model: AViiON4600, Processors: 2, Slice: 300, Prompt: true, Network: true, Snapshot: true,
			Drives: []Drive{{Path: filepath.Join(root, "disk"), Tape: SIMHTape}},
		},
	}
}

func assembled(t testing.TB, config Config, out *bytes.Buffer) *Machine {
	t.Helper()
	config.Host.Date, config.Host.Stdout = time.Unix(1e9, 0), out
	m, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	return m
}

func checkpointOf(t testing.TB, m *Machine) *Checkpoint {
	t.Helper()
	c, err := m.Checkpoint(nil)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func snapshotOf(t testing.TB, m *Machine) *Snapshot {
	t.Helper()
	data, err := m.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	s, err := ReadSnapshot("saved", data)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestRestoredRunsEndAsUnbrokenOnesDo(t *testing.T) {
	for name, system := range snapshotSystems(t) {
		t.Run(name, func(t *testing.T) {
			var want, got bytes.Buffer
			unbroken := assembled(t, Config{System: system}, &want)
			end := unbroken.Run(math.MaxUint64)
			unbroken.Close()

			random := rand.New(rand.NewPCG(5, 6))
			m := assembled(t, Config{System: snapshotSystems(t)[name]}, &got)
			for !m.Run(random.Uint64N(unbroken.Clock.Instructions() / 6)).Final() {
				s := snapshotOf(t, m)
				m.Close()
				config := s.Config()
				config.SameInput = name == "av4600" // which sees the end of its input before it is idle
				m = assembled(t, config, &got)
				if m.ChangedFiles() != nil {
					t.Fatal(m.ChangedFiles())
				}
			}
			if stop := m.Run(1); stop != end || got.String() != want.String() || want.Len() == 0 || m.Clock.Now() != unbroken.Clock.Now() {
				t.Errorf("%+v at tick %d with %q; want %+v at %d with %q", stop, m.Clock.Now(), &got, end, unbroken.Clock.Now(), &want)
			}
		})
	}
}

func TestJournalRewindsWithNoSideEffect(t *testing.T) {
	for name, system := range snapshotSystems(t) {
		t.Run(name, func(t *testing.T) {
			var out bytes.Buffer
			m := assembled(t, Config{System: system, Host: host.Config{Stdin: strings.NewReader("help\n")}}, &out)
			journal := host.NewJournal(m.Host)
			m.Run(50)
			start, position := checkpointOf(t, m), journal.Position()
			m.Run(math.MaxUint64)
			end, printed := checkpointOf(t, m), out.Len()

			if err := m.Restore(start); err != nil {
				t.Fatal(err)
			}
			journal.Seek(position)
			m.Run(math.MaxUint64)
			if !checkpointOf(t, m).Equal(end) || out.Len() != printed || printed == 0 || journal.Replaying() {
				t.Errorf("the replay differs, or printed %q", out.Bytes()[printed:])
			}
		})
	}
}
