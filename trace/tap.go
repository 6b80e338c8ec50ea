package trace

import (
	"bytes"
	"strconv"

	"aviion/event"
	"aviion/machine"
)

// tap turns a machine's events into lines, for a recording or a replay.
type tap struct {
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

	tens       uint64 // of the last count
	tensText   text
	known      *[knownInstructions]knownInstruction
	generation uint32 // of the programs that known describes
}

const (
	bufferSize        = 256 << 10
	knownInstructions = 1 << 14
	// slice is the most instructions between two looks at the host's user.
	slice = 1 << 20
)

// knownInstruction is the text that is the same each time an instruction runs.
type knownInstruction struct {
	key   instructionKey
	text  text
	split int // where the registers go
}

// instructionKey is all that the text depends on, packed so as to be quick to compare.
type instructionKey struct{ addresses, word, context uint64 }

func (t *tap) attach(m *machine.Machine) {
	t.machine, t.parser, t.generation = m, newParser(), 1
	if t.kinds&event.KindInstruction != 0 {
		t.known = new([knownInstructions]knownInstruction)
	}
	t.stopFast = m.Events.Listen(t.kinds&^SlowKinds|event.KindProcess|event.KindStop, t.hear)
	t.listenSlow(true)
}

func (t *tap) detach() {
	t.stopFast()
	t.listenSlow(false)
}

func (t *tap) listenSlow(on bool) {
	if on && t.stopSlow == nil {
		t.stopSlow = t.machine.Events.Listen(t.kinds&SlowKinds, t.hearSlow)
	} else if !on && t.stopSlow != nil {
		t.stopSlow()
		t.stopSlow = nil
	}
}

// run takes a budget or less. It goes at full speed where the filter passes no count.
func (t *tap) run(budget uint64) machine.Stop {
	now, counts := t.machine.Clock.Instructions(), t.filter.Counts
	t.listenSlow(!t.muted && counts.meet(now, 1))
	defer func() { t.listenSlow(!t.muted) }()
	return t.machine.Run(min(budget, slice-now%slice, counts.nextEdge(now)-now))
}

// hearSlow is the hot path.
func (t *tap) hearSlow(e event.Event) {
	count, pid := t.machine.Clock.Instructions(), t.pid()
	if !t.filter.passesMoment(count, pid) {
		return
	}
	switch e := e.(type) {
	case *event.Instruction:
		if t.filter.Addresses.meet(uint64(e.Address), 1) {
			known := t.instruction(e, pid)
			line := append(t.counted(count), known.text[:known.split]...).registers(e.Writes)
			t.lines = append(line, known.text[known.split:]...)
		}
	case *event.Access:
		if t.filter.Addresses.meet(uint64(e.Address), uint64(e.Size)) {
			t.finish(t.counted(count).number("", pid).access(e), e)
		}
	default:
		t.hear(e)
	}
	if len(t.lines) >= bufferSize {
		t.drain()
	}
}

func (t *tap) hear(e event.Event) {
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
	if t.muted || t.kinds&e.Kind() == 0 || !t.filter.passesMoment(count, pid) {
		return
	}
	if t.finish(t.counted(count).number("", pid).event(e), e); len(t.filter.Addresses) > 0 && !t.concerns(t.lines[start:]) {
		t.lines = t.lines[:start]
	}
	if len(t.lines) >= bufferSize {
		t.drain()
	}
}

func (t *tap) concerns(line text) bool {
	var r Record
	return t.parser.parse(string(line[:len(line)-1]), &r) == nil && t.filter.passesAddress(&r)
}

// finish ends a line. It needs no place if its instruction's line is to follow.
func (t *tap) finish(line text, e event.Event) {
	if t.known == nil || e.Kind()&SlowKinds == 0 {
		line = t.place(line, e)
	}
	t.lines = append(line, '\n')
}

// counted starts a line. All but the count's last digit seldom change.
func (t *tap) counted(count uint64) text {
	if count/10 != t.tens {
		t.tens = count / 10
		t.tensText = bytes.TrimLeft(strconv.AppendUint(t.tensText[:0], t.tens, 10), "0")
	}
	return append(append(t.lines, t.tensText...), '0'+byte(count%10))
}

func (t *tap) instruction(e *event.Instruction, pid int) *knownInstruction {
	key := instructionKey{
		uint64(e.Address)<<32 | uint64(e.Physical), uint64(e.Word)<<32 | uint64(t.generation),
		uint64(pid)<<16 | uint64(e.Space)<<8 | uint64(e.Via),
	}
	known := &t.known[e.Address/4%knownInstructions]
	if known.key != key {
		line := known.text[:0].number("", pid).instruction(e)
		known.key, known.split = key, len(line)
		known.text = t.describe(line.add(" ; "), e.Address, e.Space, e.Word, true).add("\n")
	}
	return known
}
