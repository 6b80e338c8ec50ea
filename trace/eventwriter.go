package trace

import (
	"bytes"
	"strconv"

	"aviion/event"
	"aviion/machine"
)

// eventWriter formats a machine's events as trace lines, for a recording or a
// replay.
type eventWriter struct {
	printer
	kinds  event.Kind
	filter Filter
	lines  text
	// drain is called when lines is full.
	drain func()

	muted    bool
	stopped  string // the reason, once the machine has stopped for good
	stopSlow func()
	stopFast func()
	parser   parser

	tens       uint64 // the last count divided by ten
	tensText   text
	cache      *[instructionCacheSize]cachedInstruction
	generation uint32 // incremented to invalidate the cache when programs change
}

const (
	bufferSize           = 256 << 10
	instructionCacheSize = 1 << 14
	// slice is the most instructions between two checks for a user's interrupt.
	slice = 1 << 20
)

// cachedInstruction is the part of an instruction's line that is the same each
// time it runs.
type cachedInstruction struct {
	key   instructionKey
	text  text
	split int // where the registers go
}

// instructionKey is all that the text depends on, packed so as to be quick to compare.
type instructionKey struct{ addresses, word, context uint64 }

func (t *eventWriter) attach(m *machine.Machine) {
	t.machine, t.parser, t.generation = m, newParser(), 1
	if t.kinds&event.KindInstruction != 0 {
		t.cache = new([instructionCacheSize]cachedInstruction)
	}
	t.stopFast = m.Events.Listen(t.kinds&^SlowKinds|event.KindProcess|event.KindStop, t.onEvent)
	t.listenSlow(true)
}

func (t *eventWriter) detach() {
	t.stopFast()
	t.listenSlow(false)
}

func (t *eventWriter) listenSlow(on bool) {
	if on && t.stopSlow == nil {
		t.stopSlow = t.machine.Events.Listen(t.kinds&SlowKinds, t.onSlowEvent)
	} else if !on && t.stopSlow != nil {
		t.stopSlow()
		t.stopSlow = nil
	}
}

// run runs at most budget instructions. It runs at full speed through counts
// that the filter excludes.
func (t *eventWriter) run(budget uint64) machine.Stop {
	now, counts := t.machine.Clock.Instructions(), t.filter.Counts
	t.listenSlow(!t.muted && counts.overlaps(now, 1))
	defer func() { t.listenSlow(!t.muted) }()
	return t.machine.Run(min(budget, slice-now%slice, counts.nextEdge(now)-now))
}

// onSlowEvent handles the per-instruction events. It is the hot path.
func (t *eventWriter) onSlowEvent(e event.Event) {
	count, pid := t.machine.Clock.Instructions(), t.pid()
	if !t.filter.passesCountAndPID(count, pid) {
		return
	}
	switch e := e.(type) {
	case *event.Instruction:
		if t.filter.Addresses.overlaps(uint64(e.Address), 1) {
			cached := t.instruction(e, pid)
			line := append(t.startLine(count), cached.text[:cached.split]...).registers(e.Writes)
			t.lines = append(line, cached.text[cached.split:]...)
		}
	case *event.Access:
		if t.filter.Addresses.overlaps(uint64(e.Address), uint64(e.Size)) {
			t.finish(t.startLine(count).number("", pid).access(e), e)
		}
	default:
		t.onEvent(e)
	}
	if len(t.lines) >= bufferSize {
		t.drain()
	}
}

func (t *eventWriter) onEvent(e event.Event) {
	switch e := e.(type) {
	case *event.Process:
		if e.Change == event.Executed || e.Change == event.Forked {
			t.generation++
		}
	case *event.Stop:
		if t.stopped == "" && !t.muted {
			t.lines, t.stopped = t.line(t.lines, e).add("\n"), e.Reason
		}
		return
	}
	count, pid, start := t.machine.Clock.Instructions(), t.pid(), len(t.lines)
	if t.muted || t.kinds&e.Kind() == 0 || !t.filter.passesCountAndPID(count, pid) {
		return
	}
	t.finish(t.startLine(count).number("", pid).event(e), e)
	if len(t.filter.Addresses) > 0 && !t.passesAddress(t.lines[start:]) {
		t.lines = t.lines[:start]
	}
	if len(t.lines) >= bufferSize {
		t.drain()
	}
}

func (t *eventWriter) passesAddress(line text) bool {
	var r Record
	return t.parser.parse(string(line[:len(line)-1]), &r) == nil && t.filter.passesAddress(&r)
}

// finish ends a line. It omits the place if the instruction's own line will
// follow.
func (t *eventWriter) finish(line text, e event.Event) {
	if t.cache == nil || e.Kind()&SlowKinds == 0 {
		line = t.place(line, e)
	}
	t.lines = append(line, '\n')
}

// startLine starts a line with its count. All digits but the last are cached,
// because they seldom change.
func (t *eventWriter) startLine(count uint64) text {
	if count/10 != t.tens {
		t.tens = count / 10
		t.tensText = bytes.TrimLeft(strconv.AppendUint(t.tensText[:0], t.tens, 10), "0")
	}
	return append(append(t.lines, t.tensText...), '0'+byte(count%10))
}

func (t *eventWriter) instruction(e *event.Instruction, pid int) *cachedInstruction {
	key := instructionKey{
		uint64(e.Address)<<32 | uint64(e.Physical), uint64(e.Word)<<32 | uint64(t.generation),
		uint64(pid)<<16 | uint64(e.Space)<<8 | uint64(e.Via),
	}
	cached := &t.cache[e.Address/4%instructionCacheSize]
	if cached.key != key {
		line := cached.text[:0].number("", pid).instruction(e)
		cached.key, cached.split = key, len(line)
		cached.text = t.describe(line.add(" ; "), e.Address, e.Space, e.Word, true).add("\n")
	}
	return cached
}
