//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"aviion/internal/launch"
	"aviion/internal/signals"
	"aviion/internal/testenv"
)

// rawCommands returns a command line for each way in which the terminal is made raw.
func rawCommands(t *testing.T) map[string][]string {
	echo := echoCommand(t).Args[2]
	return map[string][]string{
		"run": {"run", echo}, "boot": {"boot"}, "the prompt": {"debug", echo}, "a debugged guest": {"debug", "-e", "continue", echo},
	}
}

func startRaw(t *testing.T, cmd *exec.Cmd) *testenv.Terminal {
	t.Helper()
	user := startOnTerminal(t, cmd)
	user.AwaitModes(true)
	return user
}

func TestEverySignalThatEndsACommandRestoresTheTerminal(t *testing.T) {
	t.Parallel()
	for name, args := range rawCommands(t) {
		t.Run(name, func(t *testing.T) {
			for _, s := range append(signals.Fatal(), syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM) {
				cmd, want := exec.Command("aviion", args...), launch.StatusSignal+int(s)
				if name == "a debugged guest" && s == syscall.SIGINT {
					want = 0 // it stops only the debugger's command
				}
				user := startRaw(t, cmd)
				check(t, cmd.Process.Signal(s))
				leaves(t, cmd, user, want)
			}
		})
	}
}

func TestTheTerminalIsRawAgainAfterAStop(t *testing.T) {
	t.Parallel()
	for name, args := range rawCommands(t) {
		t.Run(name, func(t *testing.T) {
			cmd := exec.Command("aviion", args...)
			user := startRaw(t, cmd)
			for _, s := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGSTOP, syscall.SIGTSTP} {
				check(t, cmd.Process.Signal(s))
				var status syscall.WaitStatus
				_, err := syscall.Wait4(cmd.Process.Pid, &status, syscall.WUNTRACED, nil)
				check(t, err)
				if s == syscall.SIGSTOP { // which cannot be caught
					user.ResetModes()
				}
				user.CheckModes()
				check(t, cmd.Process.Signal(syscall.SIGCONT))
				user.AwaitModes(true)
			}
			end(cmd, user, "SIGTERM")
			leaves(t, cmd, user, launch.StatusSignal+int(syscall.SIGTERM))
		})
	}
}

func TestABackgroundJobTakesTheTerminalOnlyAfterFg(t *testing.T) {
	t.Parallel()
	// The shell waits on a pipe of its own, and leaves the terminal's input to the job.
	r, w, err := os.Pipe()
	check(t, err)
	defer r.Close()
	cmd := exec.Command(testenv.Program(t, "bash"), "-mc", "aviion boot & read <&3; fg")
	cmd.SysProcAttr, cmd.ExtraFiles = &syscall.SysProcAttr{Setsid: true, Setctty: true}, []*os.File{r}
	user := startOnTerminal(t, cmd)
	user.Sees("SCM>")
	user.CheckModes()
	w.Close()
	user.AwaitModes(true)
	user.Type("halt\r")
	leaves(t, cmd, user, 0)
}

func TestAShellCanKillAStoppedJob(t *testing.T) {
	t.Parallel()
	for name, args := range rawCommands(t) {
		t.Run(name, func(t *testing.T) {
			// The job runs in the foreground until it is stopped. Then the shell has the terminal again.
			const script = `sh -c 'echo $$ >pid; exec aviion "$@"' sh "$@"; kill %1; while kill -0 $(cat pid); do sleep 0.05; done; echo job ended`
			cmd := exec.Command(testenv.Program(t, "bash"), append([]string{"-mc", script, "bash"}, args...)...)
			cmd.Dir, cmd.SysProcAttr = t.TempDir(), &syscall.SysProcAttr{Setsid: true, Setctty: true}
			user := startRaw(t, cmd)
			text, readErr := os.ReadFile(filepath.Join(cmd.Dir, "pid"))
			pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
			check(t, readErr, err)
			check(t, syscall.Kill(pid, syscall.SIGTSTP))
			if user.Sees("job ended") {
				leaves(t, cmd, user, 0)
			}
		})
	}
}

func TestIgnoredSignalsStayIgnored(t *testing.T) {
	t.Parallel()
	ignored := []syscall.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT}
	if runtime.GOOS == "linux" {
		ignored = append(ignored, syscall.SIGTSTP)
	}
	// Each command must still answer, and then end by SIGTERM and by nothing earlier.
	for name, args := range rawCommands(t) {
		t.Run(name, func(t *testing.T) {
			cmd := exec.Command("sh", slices.Concat([]string{"-c", `trap "" HUP INT QUIT TSTP; exec aviion "$@"`, "sh"}, args)...)
			user := startRaw(t, cmd)
			for _, s := range ignored {
				check(t, cmd.Process.Signal(s))
			}
			converse(user, "xyzzy\r", "xyzzy")
			end(cmd, user, "SIGTERM")
			leaves(t, cmd, user, launch.StatusSignal+int(syscall.SIGTERM))
		})
	}
}

func TestATypedAheadCtrlDIsEndOfFile(t *testing.T) {
	t.Parallel()
	echo := echoCommand(t).Args[2]
	for keys, args := range map[string][]string{
		"one\n\x04": {"run", echo}, "one\x04\x04": {"run", echo}, "\x04": {"debug", echo}, "continue\none\n\x04": {"debug", "-e", "continue", echo},
	} {
		user, cmd := testenv.NewTerminal(t), exec.Command("aviion", args...)
		user.Type(keys + "#")
		user.Sees("#") // so the host's line discipline has taken the keys
		cmd.Stdin, cmd.Stdout = user.TTY, user.TTY
		check(t, cmd.Start())
		leaves(t, cmd, user, 0)
	}
}

func TestNoChildOutlivesTheTestCommand(t *testing.T) {
	t.Parallel()
	endings := []syscall.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM, syscall.SIGABRT}
	if runtime.GOOS == "linux" {
		endings = append(endings, syscall.SIGKILL)
	}
	spin := programOf(t, "_start: br _start")
	for _, s := range endings {
		// The child holds a named pipe open as its trace, for as long as it lives.
		dir, scratch := t.TempDir(), t.TempDir()
		pipe := filepath.Join(dir, "pipe")
		check(t, syscall.Mkfifo(pipe, 0o600), os.WriteFile(filepath.Join(dir, "a.case"), []byte("command: run --trace pipe --trace-events syscall "+spin+"\n"), 0o666))
		reader, err := syscall.Open(pipe, syscall.O_RDONLY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
		check(t, err)
		defer syscall.Close(reader)
		hasWriter := func() bool {
			n, _ := syscall.Read(reader, make([]byte, 1<<16))
			return n != 0
		}
		var output strings.Builder
		cmd := exec.Command("aviion", "test", dir)
		cmd.Env, cmd.Stdout = append(os.Environ(), "TMPDIR="+scratch), &output
		check(t, cmd.Start())
		testenv.Eventually(t, "the case to start", hasWriter)
		check(t, cmd.Process.Signal(s))
		_ = cmd.Wait()
		testenv.Eventually(t, "the case to end after "+s.String(), func() bool { return !hasWriter() })
		if left, _ := os.ReadDir(scratch); s != syscall.SIGKILL && (len(left) > 0 || cmd.ProcessState.ExitCode() != launch.StatusSignal+int(s)) {
			t.Errorf("after %v: %v, %d scratch directories, %q", s, cmd.ProcessState, len(left), &output)
		}
	}
}
