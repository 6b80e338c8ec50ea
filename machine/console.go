package machine

import (
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/duart"
	"aviion/devices/irq"
)

const (
	// consolePoll is how often the host is asked for input.
	consolePoll = clock.Second / 100
	// lineWait is the longest that a line of input waits for the guest to be idle.
	lineWait = clock.Second
)

// consolePort connects channel A of the first DUART to the host's console.
//
// An operating system takes characters as fast as they come, and drops them if its
// queue is full or not yet open. So input waits for the guest to be idle: when the
// receiver's interrupt is first enabled, and from then on after each line.
type consolePort struct {
	chip      *duart.DUART `state:"chip"`
	poll      clock.Timer  `state:"poll"`
	opened    bool         `state:"opened"`    // the receive interrupt has been enabled since the last reset
	early     []byte       `state:"early"`     // input that arrived before that
	queues    bool         `state:"queues"`    // the guest has been idle with interrupts on
	heldUntil clock.Ticks  `state:"heldUntil"` // input is held until then, or until the guest is idle
	ended     bool         `state:"ended"`     // no input can come, unless the guest prints more
	silence   clock.Ticks  `state:"silence"`   // idle time since the last character in either direction

	board *board `state:"-"`
}

func newConsolePort(b *board, interrupt irq.Line) *consolePort {
	c := &consolePort{board: b}
	c.chip = duart.New(duart.Config{Clock: b.machine.Clock, Interrupt: interrupt, A: c, Instant: true})
	c.poll = b.machine.Clock.NewTimer(c.pollHost)
	c.poll.After(consolePoll)
	return c
}

// pollHost polls the host even if the guest cannot accept input, so that the
// escape key still works.
func (c *consolePort) pollHost() {
	c.poll.After(consolePoll)
	if c.chip.Listening() && !c.held() {
		c.chip.Poll()
	} else {
		_, c.ended = c.board.machine.Host.Input(0)
	}
}

func (c *consolePort) hold() { c.heldUntil = c.board.machine.Clock.Now() + lineWait }

func (c *consolePort) held() bool { return c.board.machine.Clock.Now() < c.heldUntil }

// Send implements duart.Port.
func (c *consolePort) Send(char byte) {
	c.silence, c.ended = 0, false
	c.board.print(char)
}

// Receive implements duart.Port.
func (c *consolePort) Receive() (char byte, ok bool) {
	if c.held() {
		return 0, false
	}
	if len(c.early) == 0 {
		c.early, c.ended = c.board.machine.Host.Input(1)
		if len(c.early) == 0 {
			return 0, false
		}
	}
	char, c.early, c.silence = c.early[0], c.early[1:], 0
	if c.queues && char == '\n' {
		c.hold()
	}
	return char, true
}

// exhausted reports whether the guest has had all the input that can come.
func (c *consolePort) exhausted() bool { return c.ended && len(c.early) == 0 }

// consoleChip is the first DUART as the bus sees it.
type consoleChip struct {
	*duart.DUART
	port *consolePort
}

func (c consoleChip) Store(offset uint32, size bus.Size, value uint32) bool {
	const mask, receiverA = 0x14, 0x02
	if p := c.port; offset+uint32(size) == mask+4 && value&receiverA != 0 && !p.opened {
		p.opened, p.early = true, append(c.WithdrawA(), p.early...)
		p.hold()
	}
	return c.DUART.Store(offset, size, value)
}

func (c *consolePort) reset() {
	c.chip.Reset()
	c.opened, c.queues, c.heldUntil = false, false, 0
}

// idle notes that the guest has nothing to do for a span.
func (c *consolePort) idle(span clock.Ticks, interruptible bool) {
	c.silence += span
	c.queues, c.heldUntil = interruptible, 0
}

// onlyTimer reports whether the console's poll is the machine's only pending
// timer.
func (c *consolePort) onlyTimer() bool {
	due := c.poll.Due()
	c.poll.Stop()
	defer c.poll.At(due)
	return c.board.machine.Clock.Next() == clock.Never
}
