package machine

import (
	"fmt"

	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/host"
	"aviion/object"
)

// board is a system with no Go kernel: the guest handles its own exceptions.
type board struct {
	machine    *Machine       `state:"-"`
	end        Stop           `state:"end"` // final once the board has stopped for good
	loop       loopDetector   `state:"loop"`
	otherLoops []loopDetector `state:"otherLoops"` // of the processors after the first
}

func newBoard(m *Machine) *board {
	b := &board{machine: m}
	for range m.Processors[1:] {
		b.otherLoops = append(b.otherLoops, loopDetector{})
	}
	m.addRoot("board", b)
	m.Events.Listen(event.KindException, func(e event.Event) { b.onException(e.(*event.Exception)) })
	return b
}

func (b *board) run(budget uint64) Stop {
	if b.end.Final() {
		return b.end
	}
	switch stop := b.machine.runningProcessor().CPU.Run(budget); {
	case b.end.Final():
		return b.end
	case stop == m88k.StopPaused:
		return Stop{Reason: Paused}
	case stop == m88k.StopBreakpoint:
		return Stop{Reason: Breakpoint}
	default:
		return Stop{Reason: BudgetSpent}
	}
}

// finish stops the board for good after the current instruction.
func (b *board) finish(end Stop) {
	b.end = end
	b.machine.Clock.Pause()
}

// print sends a byte to the console.
func (b *board) print(char byte) {
	m, text := b.machine, []byte{char}
	if m.Events.Wants(event.KindConsole) {
		m.Events.Emit(&event.Console{Text: text})
	}
	if err := m.Host.Print(host.Stdout, text); err != nil {
		b.finish(Stop{Reason: Halted, Message: "writing the console's output: " + err.Error()})
	}
}

// load puts an image at its physical addresses, and zeroes the rest of each
// segment.
func (b *board) load(image *object.Image) error {
	if err := CheckBootable(image); err != nil {
		return err
	}
	for _, s := range image.Segments {
		if !b.place(s) {
			return fmt.Errorf("%s: its %d bytes at %v do not fit in %dK of memory (see --memory)", image.Name, s.Size, s.Physical, len(b.machine.Bus.RAM())>>10)
		}
	}
	return nil
}

func (b *board) place(s object.Segment) bool {
	bus := b.machine.Bus
	return bus.Zero(event.ByKernel, s.Physical, s.Size) && bus.Write(event.ByKernel, s.Physical, s.Data)
}
