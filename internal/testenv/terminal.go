package testenv

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// Terminal simulates a user at a pseudo-terminal of 24 rows and 80 columns.
type Terminal struct {
	// TTY is the side that a program uses.
	TTY *os.File

	t        testing.TB
	keyboard *os.File
	modes    *term.State
	output   chan string
	unseen   string
}

// NewTerminal opens a pseudo-terminal, or skips the test on a host that has none.
func NewTerminal(t testing.TB) *Terminal {
	t.Helper()
	keyboard, tty, err := pty.Open()
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	u := &Terminal{TTY: tty, t: t, keyboard: keyboard, output: make(chan string, 1<<12)}
	t.Cleanup(func() { tty.Close(); keyboard.Close() })
	if err = pty.Setsize(tty, &pty.Winsize{Rows: 24, Cols: 80}); err == nil {
		u.modes, err = term.GetState(int(tty.Fd()))
	}
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		for buffer := make([]byte, 4096); ; {
			n, err := keyboard.Read(buffer)
			if err != nil {
				return
			}
			u.output <- string(buffer[:n])
		}
	}()
	return u
}

// Type presses keys.
func (u *Terminal) Type(keys string) {
	if _, err := u.keyboard.WriteString(keys); err != nil {
		u.t.Error(err)
	}
}

// Sees waits for text to appear after all that has been seen. If it does not,
// the test fails.
func (u *Terminal) Sees(text string) bool {
	u.t.Helper()
	for timeout := time.After(30 * time.Second); ; {
		if _, after, found := strings.Cut(u.unseen, text); found {
			u.unseen = after
			return true
		}
		select {
		case more := <-u.output:
			u.unseen += more
		case <-timeout:
			u.t.Errorf("the screen never showed %q, only %q", text, u.unseen)
			return false
		}
	}
}

// AwaitModes waits until the terminal's modes differ from how they began, or until they
// are the same again. If that does not happen, the test fails.
func (u *Terminal) AwaitModes(changed bool) {
	u.t.Helper()
	Eventually(u.t, fmt.Sprintf("the terminal's modes to be changed: %t", changed), func() bool {
		now, err := term.GetState(int(u.TTY.Fd()))
		return err == nil && reflect.DeepEqual(now, u.modes) != changed
	})
}

// ResetModes puts back the modes that the terminal began with, as a shell does when a job stops.
func (u *Terminal) ResetModes() {
	if err := term.Restore(int(u.TTY.Fd()), u.modes); err != nil {
		u.t.Error(err)
	}
}

// CheckModes fails the test unless the terminal's modes are as they began.
func (u *Terminal) CheckModes() {
	u.t.Helper()
	if now, err := term.GetState(int(u.TTY.Fd())); !reflect.DeepEqual(now, u.modes) {
		u.t.Errorf("the terminal's modes were not restored: %+v, %v", now, err)
	}
}
