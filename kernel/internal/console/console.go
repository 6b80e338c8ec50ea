// Package console is the host's standard streams as the guest's files. Those that are
// a terminal there are one terminal here, a regular file is one here, and the others
// look like pipes.
package console

import (
	"cmp"
	"time"

	"aviion/event"
	"aviion/host"
	"aviion/kernel/internal/hostfs"
	"aviion/kernel/internal/tty"
	"aviion/kernel/internal/wait"
)

const (
	// inputGrace is how long a read of piped input holds up the whole machine before
	// others may run. It makes the run the same however promptly the bytes come.
	inputGrace = 100 * time.Millisecond

	defaultEscapeKey = ']' & 0x1f
)

// Config is what a console is wired to.
type Config struct {
	Host   *host.Host
	Events *event.Stream
	Files  *hostfs.Files
	Jobs   tty.Jobs
	// Session is the one whose controlling terminal it is.
	Session int
	// EscapeKey interrupts the run whatever the modes are. The default is Ctrl-].
	EscapeKey byte
}

// Console is the state of the three streams.
type Console struct {
	config Config `state:"-"`

	terminal tty.Terminal  `state:"terminal"`
	streams  host.Terminal `state:"streams"`
	examined bool          `state:"examined"` // streams is known
	ended    bool          `state:"ended"`    // standard input has no more
	ahead    []byte        `state:"ahead"`    // input from a pipe or a file, which poll had to read to know of
	// aheadChanged is the time of that file's last change when poll read from it, or 0.
	aheadChanged int64 `state:"aheadChanged"`
	// raw tells that the host's terminal is raw, and the line discipline is at work.
	// That is put off until a program needs it, so that most leave the terminal alone.
	raw bool `state:"raw"`
}

// New returns a console that has not yet looked at the host's streams.
func New(config Config) *Console {
	return &Console{config: config, terminal: tty.New(config.Jobs, config.Session)}
}

// Streams tells which of the host's streams are a terminal.
func (c *Console) Streams() host.Terminal {
	if !c.examined {
		c.streams, c.examined = c.config.Host.Terminal(), true
	}
	return c.streams
}

func (c *Console) isTerminal(stream host.Stream) bool {
	t := c.Streams()
	return [...]bool{host.Screen: t.Stdin, host.Stdin: t.Stdin, host.Stdout: t.Stdout, host.Stderr: t.Stderr}[stream]
}

func (c *Console) makeRaw() {
	if !c.raw && c.Streams().Stdin {
		c.raw = true
		c.config.Host.SetRaw(true)
	}
}

// ClaimSignalKeys is for a program that handles Ctrl-C, and so must be sent it. In a
// pipeline or a background job the keyboard is some other program's.
func (c *Console) ClaimSignalKeys() {
	if t := c.Streams(); t.Stdout && !t.Background {
		c.makeRaw()
	}
}

// WantsInput reports whether a byte from the host could change anything, given whether
// a process is waiting for one.
func (c *Console) WantsInput(awaited bool) bool { return !c.ended && (c.raw || awaited) }

// LookForInput passes on any input that has come.
func (c *Console) LookForInput() {
	if c.raw {
		c.readKeyboard()
	} else {
		c.config.Jobs.Wake(wait.Input)
	}
}

// ResumeInput forgets that standard input had ended, and reports whether it had.
func (c *Console) ResumeInput() (hadEnded bool) {
	hadEnded, c.ended = c.ended, false
	return hadEnded
}

// readKeyboard passes what has been typed through the line discipline.
func (c *Console) readKeyboard() {
	if c.ended {
		return
	}
	h := c.config.Host
	keys, ended := h.Input(tty.MaxLine)
	if h.Resized() {
		c.terminal.Resized()
	}
	c.ended = ended
	if ended {
		c.terminal.HangUp()
	} else if len(keys) == 0 {
		return
	}
	var echo []byte
	for _, key := range keys {
		if key == cmp.Or(c.config.EscapeKey, defaultEscapeKey) {
			h.Interrupt()
		} else {
			echo = append(echo, c.terminal.Receive(key)...)
		}
	}
	if len(echo) > 0 {
		_ = c.Print(host.Screen, echo) // a dead terminal ends the input too
	}
	c.terminal.Wake()
}

// readAhead takes input that is not a terminal's, until it holds count bytes.
func (c *Console) readAhead(count int, withGrace bool) {
	if c.ended || len(c.ahead) >= count {
		return
	}
	if withGrace && len(c.ahead) == 0 {
		c.config.Host.Wait(inputGrace)
	}
	data, ended := c.config.Host.Input(count - len(c.ahead))
	c.ahead, c.ended = append(c.ahead, data...), ended
	if len(data) > 0 || ended {
		c.config.Jobs.Wake(wait.Input)
	}
}

// SerialInput returns the next byte of standard input for a serial port, if one is
// there. It takes nothing from a terminal that programs are reading.
func (c *Console) SerialInput() (b byte, ok, ended bool) {
	if !c.raw {
		c.readAhead(1, !c.Streams().Stdin)
	}
	if len(c.ahead) == 0 {
		return 0, false, c.ended
	}
	b, c.ahead = c.ahead[0], c.ahead[1:]
	return b, true, false
}

// Print writes to a stream.
func (c *Console) Print(to host.Stream, text []byte) error {
	if c.config.Events.Wants(event.KindConsole) {
		c.config.Events.Emit(&event.Console{Text: text})
	}
	if c.isTerminal(to) {
		if c.raw {
			text = c.terminal.Modes().ConvertOutput(text)
		}
		if to == host.Stdin {
			to = host.Screen
		}
	}
	return c.config.Host.Print(to, text)
}
