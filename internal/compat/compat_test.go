//go:build unix

package compat

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"aviion/machine"
	"aviion/trace"
)

const (
	// budget is far more instructions than any sample needs.
	budget = 500_000_000
	// statusHalted is the exit status of the command after a system halt.
	statusHalted = 123
)

// eachStored runs a subtest for each release's files that match a pattern.
func eachStored(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", "*", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no samples match %s: %v", pattern, err)
	}
	for _, path := range paths {
		name, _, _ := strings.Cut(strings.TrimPrefix(path, "testdata/"), ".")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, path)
		})
	}
}

func TestStoredSnapshotsRunAsTheirReleaseDid(t *testing.T) {
	eachStored(t, "*.snapshot", func(t *testing.T, path string) {
		base := strings.TrimSuffix(path, ".snapshot")
		s, dir := readSample(t, base+".txt"), t.TempDir()
		check(t, os.Mkdir(filepath.Join(dir, "root"), 0o755))
		if _, err := os.ReadFile(base + ".tar.gz"); err == nil { // read, so that Go's test cache depends on it
			command(t, ".", "tar", "-xpzf", base+".tar.gz", "-C", dir)
		}
		snapshot, err := machine.OpenSnapshot(path)
		check(t, err)
		config := snapshot.Config()
		config.System = relocate(config.System, dir)
		if diff := cmp.Diff(s.want, run(t, config, dir, s)); diff != "" {
			t.Errorf("-the release +now:\n%s", diff)
		}
	})
}

// relocate points a system at the host files in dir, and puts back its Go driver.
func relocate(system machine.System, dir string) machine.System {
	move := func(path *string) {
		if *path != "" {
			*path = filepath.Join(dir, filepath.Base(*path))
		}
	}
	switch s := system.(type) {
	case machine.Hosted:
		for i, mount := range s.Mounts {
			if mount.Guest == "/" {
				s.Mounts[i].Host = "root"
			}
			move(&s.Mounts[i].Host)
		}
		for i, d := range s.Drivers {
			if d.Name == goDriverName {
				s.Drivers[i].Go = new(goDriver)
			}
		}
		return s
	case machine.AV4300:
		for i := range s.Drives {
			move(&s.Drives[i].Path)
		}
		move(&s.NVRAM)
		return s
	}
	return system
}

// run takes a machine whose files are in dir to its end.
func run(t *testing.T, config machine.Config, dir string, s sample) outcome {
	t.Helper()
	streams := openStreams(t, s.streams)
	streams.send(t, s.input)
	streams.endInput()
	config.Host.Stdin, config.Host.Stdout, config.Host.Stderr = streams.stdin, streams.stdout, streams.stderr
	m, err := machine.New(config)
	check(t, err)
	if changed := m.ChangedFiles(); len(changed) > s.stale {
		t.Error(changed)
	}
	// A guest that has lost its wake-up would wait at the terminal for ever.
	defer time.AfterFunc(20*time.Second, m.Host.Interrupt).Stop()
	stop := m.Run(budget)
	check(t, m.Close())
	status := stop.Code
	if stop.Reason == machine.Halted {
		t.Log(stop.Message)
		status = statusHalted
	} else if stop.Reason != machine.Exited {
		t.Errorf("stopped with %+v", stop)
	}
	return streams.outcome(t, dir, status)
}

func TestStoredTracesVerify(t *testing.T) {
	eachStored(t, "*.trace*", func(t *testing.T, path string) {
		replay, err := trace.OpenReplay(path)
		check(t, err)
		defer replay.Close()
		result, err := replay.Verify(trace.Comparison{})
		check(t, err)
		if result.Difference != nil || result.Events == 0 {
			t.Errorf("%d events are equal, and then:\n%v", result.Events, result.Difference)
		}
	})
}
