package machine

import (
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

// consolePort is the cable on channel A of the first DUART.
//
// An operating system takes characters as fast as they come, and drops them when
// its queue is full. So once the guest has shown itself to be one, each line waits
// until the guest has dealt with the last and is idle again.
type consolePort struct {
	chip      *duart.DUART
	poll      clock.Timer
	queues    bool        // the guest has been idle with interrupts on
	heldUntil clock.Ticks // unless the guest is idle sooner
	ended     bool        // no input can come, unless the guest prints more
	silence   clock.Ticks // idle time since a character last went either way

	board *board `state:"-"`
}

func newConsolePort(b *board, interrupt irq.Line) *consolePort {
	c := &consolePort{board: b}
	c.chip = duart.New(duart.Config{Clock: b.machine.Clock, Interrupt: interrupt, A: c, Instant: true})
	c.poll = b.machine.Clock.NewTimer(c.pollHost)
	c.poll.After(consolePoll)
	return c
}

// pollHost calls the host even if the guest can take nothing, for the sake of the
// escape key.
func (c *consolePort) pollHost() {
	c.poll.After(consolePoll)
	if c.chip.Listening() && !c.held() {
		c.chip.Poll()
	} else {
		_, c.ended = c.board.machine.Host.Input(0)
	}
}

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
	m := c.board.machine
	var input []byte
	if input, c.ended = m.Host.Input(1); len(input) == 0 {
		return 0, false
	}
	if c.silence = 0; c.queues && input[0] == '\n' {
		c.heldUntil = m.Clock.Now() + lineWait
	}
	return input[0], true
}

// idle notes that the guest has nothing to do for a span.
func (c *consolePort) idle(span clock.Ticks, interruptible bool) {
	c.silence += span
	c.queues, c.heldUntil = interruptible, 0
}

// onlyTimer reports whether nothing in the machine is waiting for time but the poll.
func (c *consolePort) onlyTimer() bool {
	due := c.poll.Due()
	c.poll.Stop()
	defer c.poll.At(due)
	return c.board.machine.Clock.Next() == clock.Never
}
