package machine

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"aviion/clock"
	"aviion/event"
)

// scheduler runs a board's processors in turn, like QEMU's round-robin mode. They
// share the clock, so an instruction on any of them is one tick. The length of each
// turn depends only on the seed and the turn's number.
//
// A processor that its idler has found in a loop gets one iteration as its turn. If
// that leaves its state as it was, it is still idle. When every processor has shown
// that since the last timer and since any other did some work, time is skipped.
type scheduler struct {
	current int    `state:"current"`
	left    uint64 `state:"left"`  // of its turn
	turns   uint64 `state:"turns"` // that were not of an idle processor
	// idleTurns counts the idle turns in a row, and due is the clock's next timer at their start.
	idleTurns int         `state:"idleTurns"`
	due       clock.Ticks `state:"due"`

	// executed counts each processor's steps, up to when the clock had counted accounted.
	executed  []uint64 `state:"executed"`
	accounted uint64   `state:"accounted"`

	board *aviion `state:"-"`
}

func newScheduler(b *aviion) *scheduler {
	s := &scheduler{board: b, executed: make([]uint64, len(b.idlers))}
	b.machine.addRoot("scheduler", s)
	for n, i := range b.idlers {
		b.machine.addRoot(fmt.Sprint("idler", n), i)
	}
	s.startTurn(0)
	return s
}

// run returns at the end of a turn, if not before.
func (s *scheduler) run(budget uint64) (stop Stop) {
	b, i := s.board, s.board.idlers[s.current]
	wasIdle := s.idle(s.current)
	if wasIdle {
		stop = b.board.run(min(budget, s.left))
	} else {
		stop = i.run(min(budget, s.left))
	}
	ran := b.machine.Clock.Instructions() - s.accounted
	s.left -= ran
	s.executed[s.current] += ran
	s.accounted += ran
	for _, other := range b.idlers {
		if other != i { // an idler counts only its own processor's instructions
			other.probeAt, other.wokenAt = other.probeAt+ran, other.wokenAt+ran
		}
	}

	next := (s.current + 1) % len(b.idlers)
	switch {
	case stop.Final():
	case !wasIdle && (s.left == 0 || s.idle(s.current)):
		s.idleTurns = 0
		s.startTurn(next)
	case s.left > 0:
	case cpuStateOf(i.processor) != i.probe.start:
		i.wake()
		s.startTurn(s.current)
	default:
		s.endIdleTurn()
		if b.end.Final() {
			return b.end
		}
		s.startTurn(next)
	}
	return stop
}

func (s *scheduler) startTurn(n int) {
	changed := n != s.current
	s.current, s.left = n, uint64(s.board.idlers[n].loopLength)
	if s.idleTurns == 0 {
		s.due = s.board.machine.Clock.Next()
	}
	if s.left == 0 {
		config := &s.board.config
		s.turns++
		s.left = 1 + rand.NewPCG(mix(config.Seed, s.turns), s.turns).Uint64()%uint64(cmp.Or(config.Slice, DefaultSlice))
	}
	if events := s.board.machine.Events; changed && events.Wants(event.KindTurn) {
		events.Emit(&event.Turn{Processor: n})
	}
}

func (s *scheduler) endIdleTurn() {
	c := s.board.machine.Clock
	s.idleTurns++
	if c.Next() != s.due {
		s.idleTurns = 0
	} else if s.idleTurns == len(s.board.idlers) {
		s.idleTurns = 0
		if s.board.skipIdleTime(c.UntilDue()) {
			c.Fire()
		}
	}
}

// idle reports whether a processor is known to be in an idle loop.
func (s *scheduler) idle(n int) bool { return s.board.idlers[n].loopLength != 0 }
