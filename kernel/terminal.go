package kernel

import (
	"bytes"
	"cmp"
	"slices"
	"unicode/utf8"

	"aviion/addr"
	"aviion/clock"
	"aviion/host"
	"aviion/kernel/internal/abi"
)

const (
	// maxLine is the longest line that can be typed, and maxTyped the most keys or
	// lines that wait to be read.
	maxLine  = 4096
	maxTyped = 1 << 16

	defaultEscapeKey = ']' & 0x1f
)

// terminal is the line discipline.
type terminal struct {
	modes      termios  `state:"modes"`
	foreground int      `state:"foreground"` // the process group that the keys are for
	lines      [][]byte `state:"lines"`      // typed and ended; an empty one is an end of file
	typing     []byte   `state:"typing"`     // the line so far, or when not canonical all keys
	held       bool     `state:"held"`       // output is stopped
	// The window's size, if a program has set it.
	rows    uint16 `state:"rows"`
	columns uint16 `state:"columns"`
}

func (t *terminal) canonical() bool { return t.modes.local&canonical != 0 }

func (t *terminal) available() (n int) {
	for _, line := range t.lines {
		n += len(line)
	}
	if !t.canonical() {
		n += len(t.typing)
	}
	return n
}

func (t *terminal) readable() bool { return len(t.lines) > 0 || !t.canonical() && len(t.typing) > 0 }

func (t *terminal) discardInput() { t.lines, t.typing = nil, nil }

func (t *terminal) setModes(modes termios) {
	if t.modes = modes; !t.canonical() {
		t.lines, t.typing = nil, append(bytes.Join(t.lines, nil), t.typing...)
	}
}

// readKeyboard passes what has been typed through the line discipline.
func (k *Kernel) readKeyboard() {
	con := &k.console
	if con.ended {
		return
	}
	keys, ended := k.host.Input(maxLine)
	if k.host.Resized() {
		con.rows, con.columns = 0, 0
		k.postGroup(con.foreground, abi.SIGWINCH)
	}
	if con.ended = ended; ended {
		con.held = false
		k.postGroup(con.foreground, abi.SIGHUP)
	} else if len(keys) == 0 {
		return
	}
	var echo []byte
	for _, key := range keys {
		echo = append(echo, k.press(key)...)
	}
	if len(echo) > 0 {
		_ = k.print(&consoleFile{stream: host.Screen}, echo) // a dead terminal ends the input too
	}
	k.wake(waitInput | waitOutput)
}

// press acts on one key, and returns its echo.
func (k *Kernel) press(key byte) []byte {
	t := &k.console.terminal
	m := &t.modes
	if key == cmp.Or(k.config.EscapeKey, defaultEscapeKey) {
		k.host.Interrupt()
		return nil
	}
	key, kept := m.convertInput(key)
	if !kept {
		return nil
	}
	if m.input&flowControl != 0 && (m.is(keyStop, key) || m.is(keyStart, key)) {
		t.held = m.is(keyStop, key)
		return nil
	}
	for i, signal := range [...]abi.Signal{keyInterrupt: abi.SIGINT, keyQuit: abi.SIGQUIT, keySuspend: abi.SIGTSTP} {
		if signal != 0 && m.local&signalKeys != 0 && m.is(i, key) {
			if t.held = false; m.local&noFlush == 0 {
				t.discardInput()
			}
			k.postGroup(t.foreground, signal)
			return m.echo(key)
		}
	}
	if t.canonical() {
		return t.edit(key)
	}
	if len(t.typing) < maxTyped {
		t.typing = append(t.typing, key)
	}
	return m.echo(key)
}

// edit takes a key in canonical mode.
func (t *terminal) edit(key byte) (echo []byte) {
	switch m := &t.modes; {
	case m.is(keyErase, key), key == '\b' && m.keys[keyErase] == defaultErase:
		return t.erase(1, key)
	case m.is(keyKill, key):
		return t.erase(len(t.typing), key)
	case len(t.lines) >= maxTyped:
	case m.is(keyEndOfFile, key):
		t.lines, t.typing = append(t.lines, t.typing), nil
	case key == '\n' || m.is(keyEndOfLine, key):
		t.lines, t.typing = append(t.lines, append(t.typing, key)), nil
		if key == '\n' && m.local&echoNewLine != 0 {
			return []byte{key}
		}
		return m.echo(key)
	case len(t.typing) < maxLine-1:
		t.typing = append(t.typing, key)
		return m.echo(key)
	}
	return nil
}

// erase takes back characters, and rubs them out on the screen.
func (t *terminal) erase(count int, key byte) (echo []byte) {
	for ; count > 0 && len(t.typing) > 0; count-- {
		_, size := utf8.DecodeLastRune(t.typing)
		width := len(t.modes.echo(t.typing[len(t.typing)-1]))
		t.typing, echo = t.typing[:len(t.typing)-size], append(echo, bytes.Repeat([]byte("\b \b"), width)...)
	}
	if t.modes.local&echoErase != 0 {
		return echo
	}
	if echo = t.modes.echo(key); t.modes.is(keyKill, key) && t.modes.local&echoKill != 0 {
		echo = append(echo, '\n')
	}
	return echo
}

// needForeground stops a background job that uses the terminal.
func (c *Call) needForeground(signal abi.Signal) error {
	p := c.p
	switch heeded := p.signals.heeds(signal); {
	case p.group == c.k.console.foreground || p.session != firstPID, !heeded && signal == abi.SIGTTOU:
		return nil
	case !heeded || c.k.orphaned(p.group):
		return abi.EIO
	}
	c.k.postGroup(p.group, signal)
	return c.block(waitSignal)
}

func (c *Call) readTerminal(f *file, buffer addr.Logical, count uint32) (uint32, error) {
	if err := c.needForeground(abi.SIGTTIN); err != nil {
		return 0, err
	}
	con := &c.k.console
	c.k.takeTerminal()
	c.k.readKeyboard()
	from := &con.typing
	switch {
	case len(con.lines) > 0:
		from = &con.lines[0]
	case con.ended:
	case con.canonical():
		return c.wouldBlock(f, waitInput)
	case !c.hasEnoughKeys(int(count)):
		if len(con.typing) == 0 || f.flags&(abi.NonBlock|abi.NoDelay) == 0 {
			return c.wouldBlock(f, waitInput)
		}
	}
	n, err := c.p.space.CopyOut(buffer, (*from)[:min(int(count), len(*from))])
	if *from = (*from)[n:]; len(con.lines) > 0 && len(*from) == 0 {
		con.lines = slices.Delete(con.lines, 0, 1)
	}
	return uint32(n), err
}

// hasEnoughKeys applies MIN and TIME, and sets the call's time-out if it must wait.
func (c *Call) hasEnoughKeys(count int) bool {
	t := &c.k.console.terminal
	have, least, tenths := len(t.typing), int(t.modes.keys[keyMinimum]), clock.Ticks(t.modes.keys[keyTime])
	if least == 0 && tenths == 0 || have >= min(max(least, 1), count) || c.expired() && have == c.seen {
		return true
	}
	if tenths != 0 && (have != c.seen || least == 0 && c.deadline == 0) {
		c.seen = have
		c.setDeadline(tenths * clock.Second / 10)
	}
	return false
}
