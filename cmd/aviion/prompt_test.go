//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"aviion/internal/testenv"
)

// debugOnTerminal makes the terminal the debugger's own, so that Ctrl-C sends it a signal.
func debugOnTerminal(t *testing.T, args ...string) (*exec.Cmd, *testenv.Terminal) {
	cmd := exec.Command("aviion", append([]string{"debug"}, args...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	user := startOnTerminal(t, cmd)
	user.Sees("(aviion) ")
	return cmd, user
}

// converse types each text and waits for the one after it.
func converse(user *testenv.Terminal, turns ...string) {
	for i := 0; i < len(turns); i += 2 {
		user.Type(turns[i])
		if !user.Sees(turns[i+1]) {
			return
		}
	}
}

func TestThePromptOnATerminal(t *testing.T) {
	t.Parallel()
	const up, left, prompt = "\x1b[A", "\x1b[D", "(aviion) "
	cmd, user := debugOnTerminal(t, testenv.Guest(t, "user/bench-calls"))
	converse(user,
		"rev\t", "reverse-", "\t", "reverse-continue reverse-finish reverse-next reverse-step", "\x03bre\tmai\t\r", "Breakpoint 1 at",
		"c\r", "<main>", "", prompt,
		"s\r", "<main+0x4>", "", prompt,
		"\r", "<main+0x8>", "", prompt,
		"p 12\r", "12 = 0xc", "", prompt,
		up+left+"0\r", "102 = 0x66", "", prompt,
		"x/4xw main\r", "<main>:", "", prompt,
		"\r", "<main+0x10>:", "", prompt,
		"oops\r", "there is no command", "", prompt,
		"\x04", "\n",
	)
	leaves(t, cmd, user, 0)
}

func TestATerminalStartsInCAndKeepsItsHistory(t *testing.T) {
	t.Parallel()
	const up, prompt = "\x1b[A", "(aviion) "
	history := "AVIION_HISTORY=" + filepath.Join(t.TempDir(), "history")
	for _, turns := range [][]string{
		{"break factorial\r", "sample.c:25", "", prompt, "commands\r", "> ", "print n * 11\r", "> ", "end\r", prompt, "c\r", "= 33", "", prompt, "p first.wei\t\r", "2.25"},
		{up + "\r", "2.25"},
	} {
		cmd := exec.Command("aviion", "debug", filepath.Join(testenv.Root(t), "debug", "prompt", "testdata", "sample.c"))
		cmd.Env = append(os.Environ(), history)
		user := startOnTerminal(t, cmd)
		converse(user, slices.Concat([]string{"", "the language is c", "", prompt}, turns, []string{"", prompt, "\x04", "\n"})...)
		leaves(t, cmd, user, 0)
	}
}

func TestCtrlCReturnsToThePrompt(t *testing.T) {
	t.Parallel()
	spin := programOf(t, `
_start:	or r2,r0,1
	or.u r3,r0,hi16(text)
	or r3,r3,lo16(text)
	or r4,r0,8
	or r9,r0,68
	tb0 0,r0,450
	br _start
spin:	br spin
text:	.ascii "spinning"`)
	const prompt = "(aviion) "
	for name, c := range map[string]struct{ args, turns []string }{
		"a busy program": {[]string{spin}, []string{"c\r", "spinning", "\x03", "<spin>"}},
		"a program that reads": {echoCommand(t).Args[2:], []string{
			"c\rone\r", "one", "", "one", "\x03", "waiting for input", "", prompt,
			"rs 5\r", "[count", "", prompt,
			"c\rtwo\r", "two", "", "two", "\x03", "Interrupted",
		}},
		"a board": {[]string{"--machine", "av4300"}, []string{
			"c\r", "SCM>", "\x03", "Interrupted", "", prompt, "rs 1000\r", "[count", "", prompt, "c\rxyzzy\r", "SCM>", "\x03", "Interrupted",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			cmd, user := debugOnTerminal(t, c.args...)
			converse(user, append(c.turns, "", prompt, "quit\r", "\n")...)
			leaves(t, cmd, user, 0)
		})
	}
}

func TestThePromptRestoresTheTerminalWhenItIsKilled(t *testing.T) {
	t.Parallel()
	cmd, user := debugOnTerminal(t, testenv.Guest(t, "user/hello"))
	_ = cmd.Process.Signal(syscall.SIGTERM)
	leaves(t, cmd, user, 128+15)
}
