// Package tty is a terminal: the line discipline, and its part in job control.
package tty

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"aviion/clock"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/internal/wait"
)

const (
	// MaxLine is the longest line that can be typed.
	MaxLine = 4096
	// maxQueued is the most keys, or lines, that wait to be read.
	maxQueued = 1 << 16
)

// Jobs is what a terminal needs of the processes.
type Jobs interface {
	wait.Waker
	SignalGroup(group int, signal unix.Signal)
	// CheckForeground stops a process of the session that is not in the foreground
	// group, with the given signal. It may block, or fail with EIO.
	CheckForeground(pid, session, foreground int, signal unix.Signal) error
	// SessionOf returns a process's session.
	SessionOf(pid int) int
	HasGroup(group, session int) bool
}

// Terminal holds what has been typed until a program reads it.
type Terminal struct {
	jobs  Jobs         `state:"-"`
	input wait.Channel `state:"-"` // what its readers wait on

	modes      Termios  `state:"modes"`
	session    int      `state:"session"`    // whose controlling terminal it is
	foreground int      `state:"foreground"` // the process group that the keys are for
	lines      [][]byte `state:"lines"`      // typed and ended; an empty one is an end of file
	typing     []byte   `state:"typing"`     // the line so far, or without ICANON all keys
	stopped    bool     `state:"stopped"`    // output
	size       Size     `state:"size"`       // if a program has set it
}

// Size is that of a window.
type Size struct {
	Rows    uint16 `state:"Rows"`
	Columns uint16 `state:"Columns"`
}

// New returns the controlling terminal of a session, whose leader is in the foreground.
func New(jobs Jobs, session int) Terminal {
	return Terminal{jobs: jobs, input: wait.Input, modes: defaultModes(), session: session, foreground: session}
}

// NewPseudo returns a terminal of no session, whose input does not come from the host.
func NewPseudo(jobs Jobs) Terminal {
	return Terminal{jobs: jobs, input: wait.Pseudo, modes: defaultModes()}
}

// Modes returns the present ones.
func (t *Terminal) Modes() *Termios { return &t.modes }

func (t *Terminal) canonical() bool { return t.modes.Local&ICANON != 0 }

// Buffered returns how many bytes could be read now.
func (t *Terminal) Buffered() (n int) {
	for _, line := range t.lines {
		n += len(line)
	}
	if !t.canonical() {
		n += len(t.typing)
	}
	return n
}

// Readable reports whether a read would find data, or an end of file.
func (t *Terminal) Readable() bool { return len(t.lines) > 0 || !t.canonical() && len(t.typing) > 0 }

// Stopped reports whether output must wait.
func (t *Terminal) Stopped() bool { return t.stopped }

func (t *Terminal) discardInput() { t.lines, t.typing = nil, nil }

// Receive acts on one key, and returns its echo.
func (t *Terminal) Receive(key byte) (echo []byte) {
	m := &t.modes
	key, kept := m.convertInput(key)
	if !kept {
		return nil
	}
	if m.Input&IXON != 0 && (m.is(VSTOP, key) || m.is(VSTART, key)) {
		t.stopped = m.is(VSTOP, key)
		return nil
	}
	for i, signal := range [...]unix.Signal{VINTR: unix.SIGINT, VQUIT: unix.SIGQUIT, VSUSP: unix.SIGTSTP} {
		if signal != 0 && m.Local&ISIG != 0 && m.is(i, key) {
			t.stopped = false
			if m.Local&NOFLSH == 0 {
				t.discardInput()
			}
			t.jobs.SignalGroup(t.foreground, signal)
			return m.echo(key)
		}
	}
	if t.canonical() {
		return t.edit(key)
	}
	if len(t.typing) < maxQueued {
		t.typing = append(t.typing, key)
	}
	return m.echo(key)
}

// edit takes a key in canonical mode.
func (t *Terminal) edit(key byte) (echo []byte) {
	switch m := &t.modes; {
	case m.is(VERASE, key), key == '\b' && m.Chars[VERASE] == defaultErase:
		return t.erase(1, key)
	case m.is(VKILL, key):
		return t.erase(len(t.typing), key)
	case len(t.lines) >= maxQueued:
	case m.is(VEOF, key):
		t.lines, t.typing = append(t.lines, t.typing), nil
	case key == '\n' || m.is(VEOL, key):
		t.lines, t.typing = append(t.lines, append(t.typing, key)), nil
		if key == '\n' && m.Local&ECHONL != 0 {
			return []byte{key}
		}
		return m.echo(key)
	case len(t.typing) < MaxLine-1:
		t.typing = append(t.typing, key)
		return m.echo(key)
	}
	return nil
}

// erase takes back characters, and rubs them out on the screen.
func (t *Terminal) erase(count int, key byte) (echo []byte) {
	for ; count > 0 && len(t.typing) > 0; count-- {
		_, size := utf8.DecodeLastRune(t.typing)
		width := len(t.modes.echo(t.typing[len(t.typing)-1]))
		t.typing, echo = t.typing[:len(t.typing)-size], append(echo, bytes.Repeat([]byte("\b \b"), width)...)
	}
	if t.modes.Local&ECHOE != 0 {
		return echo
	}
	echo = t.modes.echo(key)
	if t.modes.is(VKILL, key) && t.modes.Local&ECHOK != 0 {
		echo = append(echo, '\n')
	}
	return echo
}

// Read takes one line, or without ICANON the keys that MIN and TIME call for. It
// does not wait if the line has been hung up.
func (t *Terminal) Read(io *vfs.IO, f *vfs.File, hungUp bool) error {
	from := &t.typing
	switch {
	case len(t.lines) > 0:
		from = &t.lines[0]
	case hungUp:
	case t.canonical():
		return f.WouldBlock(t.input)
	case !t.hasEnoughKeys(io) && (len(t.typing) == 0 || f.Flags.Blocks()):
		return f.WouldBlock(t.input)
	}
	n, err := io.Deliver((*from)[:min(int(io.Remaining()), len(*from))])
	*from = (*from)[n:]
	if len(t.lines) > 0 && len(*from) == 0 {
		t.lines = slices.Delete(t.lines, 0, 1)
	}
	return err
}

// hasEnoughKeys applies MIN and TIME, and sets the call's deadline if it must wait.
func (t *Terminal) hasEnoughKeys(io *vfs.IO) bool {
	call := io.Call
	have, least, tenths := len(t.typing), int(t.modes.Chars[VMIN]), clock.Ticks(t.modes.Chars[VTIME])
	if least == 0 && tenths == 0 || have >= min(max(least, 1), int(io.Remaining())) || call.Expired(io.Now) && have == call.KeysSeen {
		return true
	}
	if tenths != 0 && (have != call.KeysSeen || least == 0 && call.Deadline == 0) {
		call.KeysSeen, call.Deadline = have, io.Now+tenths*clock.Second/10
	}
	return false
}
