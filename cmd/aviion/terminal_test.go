//go:build unix

package main

import (
	"os/exec"
	"syscall"
	"testing"

	"aviion/internal/testenv"
)

// startOnTerminal starts a command with a pseudo-terminal for each stream that has no other.
func startOnTerminal(t *testing.T, cmd *exec.Cmd) *testenv.Terminal {
	t.Helper()
	user := testenv.NewTerminal(t)
	cmd.Stdin, cmd.Stderr = user.TTY, user.TTY
	if cmd.Stdout == nil {
		cmd.Stdout = user.TTY
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	return user
}

// end types some keys, or sends the signal if they are "SIGTERM".
func end(cmd *exec.Cmd, user *testenv.Terminal, keys string) {
	if keys == "SIGTERM" {
		_ = cmd.Process.Signal(syscall.SIGTERM)
	} else {
		user.Type(keys)
	}
}

// leaves checks a command's exit status, and that it put the terminal's modes back.
func leaves(t *testing.T, cmd *exec.Cmd, user *testenv.Terminal, status int) {
	t.Helper()
	_ = cmd.Wait()
	if cmd.ProcessState.ExitCode() != status {
		t.Errorf("%v, want status %d", cmd.ProcessState, status)
	}
	user.CheckModes()
}

func TestCLibraryOnATerminal(t *testing.T) {
	t.Parallel()
	cmd := exec.Command("aviion", "run", buildLibraryTest(t, "terminal"))
	user := startOnTerminal(t, cmd)
	if user.Sees("key? ") {
		user.Type("k")
		user.Sees("ok\r\n")
		check(t, cmd.Wait())
	}
}
