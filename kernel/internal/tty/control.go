package tty

import (
	"bytes"

	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// Controls reports whether this is a process's controlling terminal.
func (t *Terminal) Controls(pid int) bool { return t.jobs.SessionOf(pid) == t.session }

// Session returns the one whose controlling terminal this is, or 0.
func (t *Terminal) Session() int { return t.session }

// SetSession gives the terminal to a session, with its leader in the foreground, or with 0 to none.
func (t *Terminal) SetSession(session int) {
	t.session, t.foreground = session, session
	t.Wake()
}

// Disconnect hangs up, tells the session's leader too, and takes the terminal from the session.
func (t *Terminal) Disconnect() {
	t.HangUp()
	if t.session != t.foreground {
		t.jobs.SignalGroup(t.session, unix.SIGHUP)
	}
	t.jobs.SignalGroup(t.session, unix.SIGCONT)
	t.discardInput()
	t.SetSession(0)
}

// MayRead stops a background job with SIGTTIN.
func (t *Terminal) MayRead(pid int) error {
	return t.jobs.CheckForeground(pid, t.session, t.foreground, unix.SIGTTIN)
}

// MayChange stops a background job with SIGTTOU. Call it before each method that
// changes the terminal for a process.
func (t *Terminal) MayChange(pid int) error {
	return t.jobs.CheckForeground(pid, t.session, t.foreground, unix.SIGTTOU)
}

// MayWrite is MayChange if TOSTOP is set.
func (t *Terminal) MayWrite(pid int) error {
	if t.modes.Local&TOSTOP == 0 {
		return nil
	}
	return t.MayChange(pid)
}

// Wake lets readers and writers look at the terminal again.
func (t *Terminal) Wake() { t.jobs.Wake(t.input | wait.Output) }

// SetModes is tcsetattr.
func (t *Terminal) SetModes(modes Termios, flushInput bool) {
	if flushInput {
		t.discardInput()
	}
	t.modes = modes
	if !t.canonical() {
		t.lines, t.typing = nil, append(bytes.Join(t.lines, nil), t.typing...)
	}
	t.Wake()
}

// Flush is tcflush. No output is ever queued.
func (t *Terminal) Flush(input bool) {
	if input {
		t.discardInput()
	}
	t.Wake()
}

// SetStopped is tcflow.
func (t *Terminal) SetStopped(stopped bool) {
	t.stopped = stopped
	t.Wake()
}

// Foreground is tcgetpgrp.
func (t *Terminal) Foreground(pid int) (group int, _ error) {
	if !t.Controls(pid) {
		return 0, unix.ENOTTY
	}
	return t.foreground, nil
}

// ForegroundGroup is Foreground for the master of a pseudo-terminal, which may always ask.
func (t *Terminal) ForegroundGroup() int { return t.foreground }

// SetForeground is tcsetpgrp.
func (t *Terminal) SetForeground(pid, group int) error {
	switch {
	case !t.Controls(pid):
		return unix.ENOTTY
	case group < 0:
		return unix.EINVAL
	case !t.jobs.HasGroup(group, t.session):
		return unix.EPERM
	}
	t.foreground = group
	t.Wake()
	return nil
}

// Size returns what a program has set, or zeros.
func (t *Terminal) Size() Size { return t.size }

// SetSize sends SIGWINCH if the size changes.
func (t *Terminal) SetSize(size Size) {
	if size != t.size {
		t.size = size
		t.jobs.SignalGroup(t.foreground, unix.SIGWINCH)
	}
	t.Wake()
}

// Resized is for a window whose user has changed its size.
func (t *Terminal) Resized() {
	t.size = Size{}
	t.jobs.SignalGroup(t.foreground, unix.SIGWINCH)
}

// HangUp is for a line that has gone.
func (t *Terminal) HangUp() {
	t.stopped = false
	t.jobs.SignalGroup(t.foreground, unix.SIGHUP)
}

// File is an open file that may be a terminal.
type File interface {
	// Terminal returns the line discipline, or fails with ENOTTY.
	Terminal() (*Terminal, error)
	// Activate is called when a program sets the modes.
	Activate()
	WindowSize() Size
}
