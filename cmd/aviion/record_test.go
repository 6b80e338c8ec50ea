package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"aviion/internal/testenv"
)

func TestGoldenCases(t *testing.T) {
	t.Parallel()
	out, err := exec.Command("aviion", "test", filepath.Join(testenv.Root(t), "testdata", "cases")).CombinedOutput()
	if err != nil {
		t.Errorf("%s\nIf the change is meant, run: go run ./cmd/aviion test --update testdata/cases", out)
	}
}

func TestAKilledRunLeavesATrace(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"trace", "trace.zst", "trace.gz"} {
		path := filepath.Join(t.TempDir(), name)
		run := exec.Command("aviion", "run", "--trace", path, testenv.Guest(t, "user/bench-integer"))
		if err := run.Start(); err != nil {
			t.Fatal(err)
		}
		for size := int64(0); size < 100_000; time.Sleep(time.Millisecond) {
			if info, err := os.Stat(path); err == nil {
				size = info.Size()
			}
		}
		if err := run.Process.Kill(); err != nil || run.Wait() == nil {
			t.Fatalf("the run was not killed: %v", err)
		}
		out, err := exec.Command("aviion", "trace", "verify", path).CombinedOutput()
		if err != nil || !bytes.Contains(out, []byte("the trace is cut short")) || strings.Contains(string(out), "equal: 0 ") {
			t.Errorf("%s: %v: %s", name, err, out)
		}
	}
}
