package host

import (
	"bytes"
	"io"
	"math"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"aviion/internal/terminal"
)

// Stream is a standard stream, or the terminal.
type Stream uint8

// The streams.
const (
	Stdout Stream = iota + 1
	Stderr
	Screen // the terminal that standard input comes from, wherever output goes
	Stdin  // for input only
)

// Forever is a timeout that never comes.
const Forever time.Duration = math.MaxInt64

// Terminal reports which standard streams are a terminal, and its size.
type Terminal struct {
	Stdin      bool   `json:",omitzero" state:"Stdin"`
	Stdout     bool   `json:",omitzero" state:"Stdout"`
	Stderr     bool   `json:",omitzero" state:"Stderr"`
	Background bool   `json:",omitzero" state:"Background"` // the emulator is a background job there
	Rows       uint16 `json:",omitzero" state:"Rows"`
	Columns    uint16 `json:",omitzero" state:"Columns"`
}

// Terminal describes the standard streams as they are now.
func (h *Host) Terminal() Terminal { return h.backend.Call(Request{Op: OpTerminal}).Terminal }

// SetRaw turns off, or back on, all that the host does to a terminal on
// standard input: echo, line editing, signal keys and new-line conversion.
func (h *Host) SetRaw(raw bool) {
	h.raw = raw
	h.backend.Call(Request{Op: OpMode})
}

// Input returns up to limit bytes of standard input, without waiting. It takes
// no more than that from the host. Once all has been returned, eof is true.
func (h *Host) Input(limit int) (data []byte, eof bool) {
	reply := h.backend.Call(Request{Op: OpInput, Length: limit})
	h.resized = h.resized || reply.Resized
	return reply.Data, reply.EOF
}

// Resized reports whether Input has found a raw terminal's window changed in
// size since it was last asked. Such a change ends a Wait as input does.
func (h *Host) Resized() (resized bool) {
	resized, h.resized = h.resized, false
	return resized
}

// Wait sleeps until Input has bytes or the end to report, until the timeout, or
// until Interrupt. It does not move the machine's clock.
func (h *Host) Wait(timeout time.Duration) (waited time.Duration, ready bool) {
	reply := h.backend.Call(Request{Op: OpWait, Timeout: timeout})
	return reply.Waited, reply.Ready
}

// Sleep is a Wait that input does not end.
func (h *Host) Sleep(timeout time.Duration) (waited time.Duration) {
	return h.backend.Call(Request{Op: OpSleep, Timeout: timeout}).Waited
}

// Print writes all of text.
func (h *Host) Print(to Stream, text []byte) error {
	return h.backend.Call(Request{Op: OpPrint, Stream: to, Data: text}).Err.orNil()
}

// Interrupt pauses the clock and ends any Wait or Sleep, until Interrupted is
// called. Any goroutine may call it.
func (h *Host) Interrupt() {
	h.live.console.interrupted.Store(true)
	h.live.console.input.wake()
}

// Interrupted reports whether Interrupt was called since it was last asked. The
// answer is not journalled: it may stop a run, but must not change the machine.
func (h *Host) Interrupted() bool {
	c := h.live.console
	escaped := c.escaped
	c.escaped = false
	return c.interrupted.Load() && c.interrupted.Swap(false) || escaped
}

// ReleaseTerminal puts back the terminal's own modes until the guest next uses
// the console. Any goroutine may call it.
func (h *Host) ReleaseTerminal() { h.live.console.setMode(false) }

// AbandonTerminal is a permanent ReleaseTerminal, by a goroutine that is about to
// end the emulator while the guest may still be running.
func (h *Host) AbandonTerminal() {
	h.live.console.abandoned.Store(true)
	h.ReleaseTerminal()
}

// Diagnostics returns standard error for the emulator's own messages, which are
// not journalled. Their lines end properly on a raw terminal too.
func (h *Host) Diagnostics() io.Writer { return diagnostics{h.live.console} }

type diagnostics struct{ *console }

func (d diagnostics) Write(text []byte) (int, error) {
	if d.muted.Load() {
		return len(text), nil
	}
	out, shown := d.streams[Stderr], text
	if _, ok := terminalOf(out); ok && d.raw.Load() != nil {
		shown = bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))
	}
	if _, err := out.Write(shown); err != nil {
		return 0, err
	}
	return len(text), nil
}

// console is the live side of the standard streams.
type console struct {
	host        *Host
	input       source
	streams     [Stdin + 1]io.Writer
	keyboard    *os.File // standard input, if it is a terminal
	interrupted atomic.Bool
	escaped     bool // set by a Line; unlike interrupted, it lets the guest finish its time slice
	resized     atomic.Bool
	waitEnded   atomic.Bool // by the network
	muted       atomic.Bool
	abandoned   atomic.Bool

	mutex   sync.Mutex                   // held while the mode changes
	raw     atomic.Pointer[terminal.Raw] // nil unless the guest has the terminal
	unwatch func()                       // ends the watch on the window, which lasts while raw
}

func newConsole(h *Host, config Config) *console {
	c := &console{host: h, input: newSource(config.Stdin)}
	c.streams = [...]io.Writer{Stdout: config.Stdout, Stderr: config.Stderr, Screen: config.Stdout, Stdin: nil}
	if file, ok := config.Stdin.(*os.File); ok {
		c.streams[Stdin] = file
		if _, ok := terminalOf(file); ok {
			c.keyboard, c.streams[Screen] = file, file
		}
	}
	// Standard input may be open for reading only, so another stream is better.
	for _, out := range []io.Writer{config.Stderr, config.Stdout} {
		if _, ok := terminalOf(out); ok {
			c.streams[Screen] = out
		}
	}
	for i, out := range c.streams {
		if out == nil {
			c.streams[i] = io.Discard
		}
	}
	return c
}

func terminalOf(w io.Writer) (fd int, ok bool) {
	file, ok := w.(*os.File)
	if !ok {
		return 0, false
	}
	return int(file.Fd()), term.IsTerminal(int(file.Fd()))
}

func (c *console) call(r Request) (reply Reply) {
	c.setMode(c.host.raw)
	switch r.Op {
	case OpTerminal:
		reply.Terminal = c.describe()
	case OpInput:
		reply.Data, reply.EOF = c.input.read(min(r.Length, maxInput))
		if raw := c.raw.Load(); raw != nil {
			raw.FixTypedAhead(reply.Data)
		}
		reply.Resized = c.resized.Swap(false)
	case OpWait, OpSleep:
		reply.Waited, reply.Ready = c.wait(r.Timeout, r.Op == OpWait)
	case OpPrint:
		_, err := c.streams[r.Stream].Write(r.Data)
		reply.Err = portable(err)
		c.throttle(c.streams[r.Stream])
	}
	return reply
}

// throttle holds the guest back while a stream that queues its output, as a TCP port
// does, is far behind. Unlike a write that blocks, it ends at an interrupt.
func (c *console) throttle(out io.Writer) {
	const highWater, pause = 64 << 10, 10 * time.Millisecond
	queue, ok := out.(interface{ Backlog() int })
	for ok && queue.Backlog() > highWater && !c.interrupted.Load() && !c.escaped {
		c.wait(pause, false)
	}
}

func (c *console) describe() (t Terminal) {
	t.Stdin = c.keyboard != nil
	t.Background = t.Stdin && terminal.InBackground(c.keyboard)
	_, t.Stdout = terminalOf(c.streams[Stdout])
	_, t.Stderr = terminalOf(c.streams[Stderr])
	if fd, ok := terminalOf(c.streams[Screen]); ok {
		if columns, rows, err := term.GetSize(fd); err == nil {
			t.Rows, t.Columns = uint16(rows), uint16(columns)
		}
	}
	return t
}

func (c *console) wait(timeout time.Duration, forInput bool) (waited time.Duration, ready bool) {
	start := time.Now()
	for !c.interrupted.Load() && !c.escaped {
		ready = forInput && c.resized.Load() || c.input.wait(min(timeout-waited, time.Hour), forInput)
		waited = min(time.Since(start), timeout)
		if ready || waited == timeout || c.waitEnded.Swap(false) {
			break
		}
	}
	// The arrival time of piped input varies, so keep it out of a trace.
	if ready && c.keyboard == nil {
		waited = 0
	}
	return waited, ready
}

// endWait ends the present wait, or else the next.
func (c *console) endWait() {
	c.waitEnded.Store(true)
	c.input.wake()
}

func (c *console) setMode(raw bool) {
	if c.keyboard == nil {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	raw = raw && !c.abandoned.Load()
	if current := c.raw.Load(); raw && current == nil {
		// This fails only if the terminal has gone away, and then a read fails too.
		if mode, err := terminal.MakeRaw(c.keyboard); err == nil {
			c.raw.Store(mode)
			c.unwatch = watchWindow(func() { c.resized.Store(true); c.input.wake() })
		}
	} else if !raw && current != nil {
		current.Restore()
		c.raw.Store(nil)
		c.unwatch()
	}
}

func (c *console) close() {
	c.setMode(false)
	c.input.close()
}
