//go:build unix

package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"aviion/internal/launch"
	"aviion/internal/testenv"
)

// TestAnEditor needs the client that "make dap-client" installs.
func TestAnEditor(t *testing.T) {
	t.Parallel()
	root, node := testenv.Root(t), testenv.Program(t, "node")
	modules := filepath.Join(root, "bin", "dap-client", "node_modules")
	if _, err := os.Stat(modules); err != nil && os.Getenv("CI") != "" {
		t.Fatalf("CI must run make dap-client: %v", err)
	} else if err != nil {
		t.Skip("the client is not installed: run make dap-client")
	}
	sample, err := os.ReadFile(filepath.Join(root, "debug", "prompt", "testdata", "sample.c"))
	check(t, err)
	script, err := os.ReadFile(filepath.Join("testdata", "dap", "client.js"))
	check(t, err)
	for _, scenario := range []string{"tutorial", "program", "processes", "board", "processors", "demo", "pending"} {
		t.Run(scenario, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
			defer cancel()
			cmd := exec.CommandContext(ctx, node, "client.js", scenario)
			cmd.Dir, cmd.Env, cmd.WaitDelay = t.TempDir(), append(os.Environ(), "NODE_PATH="+modules), time.Second
			check(t, os.WriteFile(filepath.Join(cmd.Dir, "sample.c"), sample, 0o666), os.WriteFile(filepath.Join(cmd.Dir, "client.js"), script, 0o666))
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}

func TestDAPRefusesAnotherProtocol(t *testing.T) {
	cmd := exec.Command("aviion", "dap")
	cmd.Stdin = strings.NewReader("GET / HTTP/1.0\r\n\r\n")
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != launch.StatusRefused || !strings.Contains(string(out), "not the Debug Adapter Protocol") {
		t.Errorf("%v: %s", cmd.ProcessState, out)
	}
}
