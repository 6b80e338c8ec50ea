// Package disturb makes the rare events that a correct driver must survive happen often.
// Each part of a machine asks on the event stream whether to be disturbed, which costs one
// test if there is no Plan to answer.
package disturb

import (
	"math/rand/v2"
	"strings"

	"aviion/clock"
	"aviion/event"
)

// Kind is a kind of disturbance, or a set of them.
type Kind uint8

// A program sees no sign of the first three. Each of the others may fail its call.
const (
	PageOut Kind = 1 << iota
	EarlyInterrupt
	LateInterrupt
	NoMemory
	IOError
	Signal

	Failures = NoMemory | IOError | Signal
)

func (k Kind) String() string {
	var names []string
	for i, name := range []string{"page-outs", "early interrupts", "late interrupts", "failing vm_perhaps calls", "I/O errors", "signals"} {
		if k>>i&1 != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// KindsOf returns the disturbances of a seed. Traces depend on it.
func KindsOf(seed uint64) Kind {
	const invisible = PageOut | EarlyInterrupt | LateInterrupt
	return [...]Kind{invisible | Failures, PageOut, EarlyInterrupt, LateInterrupt, NoMemory, IOError, Signal, invisible, EarlyInterrupt, EarlyInterrupt}[seed%10]
}

// chance is a question to the Plan. Unlike any other event, its listener changes it.
type chance struct {
	kind  Kind
	taken bool
	draw  uint64
}

const chanceKind event.Kind = 1 << 61

func (*chance) Kind() event.Kind { return chanceKind }

// Plan decides the disturbances of one machine, and is a root of its saved state.
type Plan struct {
	seed  uint64 `state:"seed"`
	draws uint64 `state:"draws"`
}

// New starts to disturb the machine that has the events.
func New(events *event.Stream, seed uint64) *Plan {
	p := &Plan{seed: seed}
	events.Listen(chanceKind, func(e event.Event) { p.answer(e.(*chance)) })
	return p
}

func (p *Plan) answer(c *chance) {
	kinds := KindsOf(p.seed)
	if kinds&c.kind == 0 {
		return
	}
	p.draws++
	c.draw = rand.NewPCG(p.seed, p.draws).Uint64()
	// A disturbance that is alone and invisible takes every chance. Failures get rarer as
	// the seeds rise, and then start again, so that some runs get far before their first.
	odds := uint64(2)
	if c.kind&Failures != 0 {
		odds <<= p.seed / 10 % 5
	} else if kinds == c.kind {
		odds = 1
	}
	c.taken = c.draw>>32%odds == 0
}

func ask(events *event.Stream, kind Kind) (draw uint64, taken bool) {
	if !events.Wants(chanceKind) {
		return 0, false
	}
	c := &chance{kind: kind}
	events.Emit(c)
	return c.draw, c.taken
}

// Now reports whether a disturbance is to happen at this chance.
func Now(events *event.Stream, kind Kind) bool {
	_, taken := ask(events, kind)
	return taken
}

// Span returns how long a transfer is to take in place of its usual time. An early one ends
// within 128 instructions, and most often within a few.
func Span(events *event.Stream, usual clock.Ticks) clock.Ticks {
	if draw, taken := ask(events, EarlyInterrupt); taken {
		return min(usual, 1+clock.Ticks(draw>>8%(4<<(draw%6))))
	}
	if draw, taken := ask(events, LateInterrupt); taken {
		return usual + clock.Ticks(draw)%(clock.Second/100)
	}
	return usual
}
