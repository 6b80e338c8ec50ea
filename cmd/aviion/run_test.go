//go:build unix

package main

import (
	"os"
	"os/exec"
	"slices"
	"syscall"
	"testing"
	"time"

	"aviion/internal/launch"
	"aviion/internal/testenv"
)

// echoCommand runs a guest that copies its input, a line at a time, and then exits.
func echoCommand(t *testing.T) *exec.Cmd {
	t.Helper()
	return exec.Command("aviion", "run", programOf(t, `
		_start:	or r2,r0,0
			subu r3,r31,64
			or r4,r0,64
			or r9,r0,40
			tb0 0,r0,450
			br done
			bcnd eq0,r2,done
			or r4,r0,r2
			or r2,r0,1
			or r9,r0,68
			tb0 0,r0,450
			br done
			br _start
		done:	or r9,r0,9
			tb0 0,r0,450`))
}

func TestRunRestoresTheTerminalHoweverItEnds(t *testing.T) {
	t.Parallel()
	for ending, want := range map[string]int{"\x04": 0, "\x03": 128 + 2, "\x1c": 128 + 3, "\x1d": 128 + 2, "SIGTERM": 128 + 15} {
		cmd := echoCommand(t)
		user := startOnTerminal(t, cmd)
		// The copy of a line shows that the guest has the terminal.
		user.Type("one\n")
		user.Sees("one")
		user.Sees("one")
		end(cmd, user, ending)
		leaves(t, cmd, user, want)
	}
}

func TestASecondSignalRestoresTheTerminalOfARunThatIsHeldUp(t *testing.T) {
	t.Parallel()
	r, w, err := os.Pipe()
	check(t, err)
	defer r.Close()
	defer w.Close()
	// With the pipe full, the guest's write never returns.
	_ = w.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
	_, _ = w.Write(make([]byte, 4<<20))
	cmd := echoCommand(t)
	cmd.Args, cmd.Stdout = slices.Insert(cmd.Args, 2, "--strace"), w
	user := startOnTerminal(t, cmd)
	user.Type("one\n")
	user.Sees("= 4")
	_ = cmd.Process.Signal(syscall.SIGHUP)
	_ = cmd.Process.Signal(syscall.SIGTERM)
	_ = cmd.Wait()
	if cmd.ProcessState.ExitCode() <= launch.StatusSignal {
		t.Error(cmd.ProcessState)
	}
	user.CheckModes()
}

func TestAClosedPipeIsTheGuestsSIGPIPE(t *testing.T) {
	t.Parallel()
	r, w, err := os.Pipe()
	check(t, err)
	defer w.Close()
	r.Close()
	cmd := echoCommand(t)
	cmd.Stdin, err = os.Open(testenv.Guest(t, "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	cmd.Stdout = w
	_ = cmd.Run()
	if cmd.ProcessState.ExitCode() != 128+13 {
		t.Error(cmd.ProcessState)
	}
}
