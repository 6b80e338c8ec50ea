package debug

import (
	"context"
	"fmt"
	"math"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// MMUStep is one step through an access.
type MMUStep struct {
	// Walk is the access, and Shown how many of its Stages have been passed.
	Walk  Walk
	Shown int
	// From is the instruction that makes the access. First and Last mark the
	// first and last steps of the access.
	From        Location
	First, Last bool
	// A step is either one of the Walk's Stages or a later action, whose Name is
	// "write-back", "PATC load", "access", "fault", "kernel" or "handler".
	Stage *Stage
	Name  string
	Lines []string
	// Stop is set if the machine ran during this step, or failed to, and says
	// where it stopped.
	Stop *Stop
}

// accessStepper steps through the memory accesses of one instruction. The
// machine stays before the instruction during the lookup stages, which have no
// side effects, and then executes it.
type accessStepper struct {
	current MMUStep
	queue   []MMUStep
	stepped bool
	handler *goal // where a board's handler should return to
}

// Tour returns the result of the last StepMMU call, if the machine has not
// moved since.
func (d *Debugger) Tour() (MMUStep, bool) {
	if d.stepper == nil {
		return MMUStep{}, false
	}
	return d.stepper.current, true
}

// StepMMU advances to the next stage of the current access. If there is none,
// it first runs to the next load or store, or to the next fetch that needs a
// table search. If anyFetch is set, it stops at any fetch.
func (d *Debugger) StepMMU(ctx context.Context, anyFetch bool) MMUStep {
	var moved *Stop
	if d.stepper == nil || d.stepper.current.Last && len(d.stepper.queue) == 0 {
		w, stop := d.findAccess(ctx, anyFetch)
		if stop.Reason != Arrived {
			return MMUStep{Last: true, Stop: &stop}
		}
		d.stepper = &accessStepper{queue: stagesOf(w, stop.Location)}
	}
	t := d.stepper
	switch {
	case len(t.queue) > 0:
	case !t.stepped:
		moved = d.takeStep(ctx, t)
		if t.handler == nil || moved.Reason > Hit {
			t.queue[len(t.queue)-1].Last = true
		}
		t.queue[len(t.queue)-1].Stop = moved
	default:
		d.runHandler(ctx, t)
	}
	d.stepper, t.current, t.queue = t, t.queue[0], t.queue[1:]
	d.subject = Report{About: &t.current.Walk.At, access: t.current.Walk.Access}
	return t.current
}

func (d *Debugger) findAccess(ctx context.Context, anyFetch bool) (w Walk, stop Stop) {
	from := d.Count()
	for stop.Reason == Arrived {
		// Another processor could still change the access's translation.
		stop = d.awaitTurn(ctx)
		if stop.Reason != Arrived {
			break
		}
		if !d.end.Final() && !d.waiting() && !d.interruptNext() {
			if anyFetch || d.processor().Code.Lookup(d.fetch()).Via == event.ViaSearch {
				w = d.walkRequest(event.CodeUnit, d.fetch())
				break
			} else if r, ok := d.nextAccess(); ok {
				w = d.walkRequest(event.DataUnit, r)
				break
			}
		}
		stop = d.forward(ctx, d.Count()+1, goal{})
		stop.Notes = nil
	}
	return w, d.finishRun(ctx, from, stop)
}

func stagesOf(w Walk, from Location) (steps []MMUStep) {
	for i := range w.Stages {
		if s := &w.Stages[i]; !s.Skipped {
			steps = append(steps, MMUStep{Walk: w, Shown: i + 1, From: from, First: i == 0, Stage: s, Name: s.Stage.String()})
		}
	}
	return steps
}

// add queues a step that follows from the latest access. Consecutive steps with
// the same name are merged.
func (t *accessStepper) add(name string, lines ...string) {
	last := t.current
	if n := len(t.queue); n > 0 {
		last = t.queue[n-1]
		if last.Name == name && last.Stage == nil {
			for _, line := range lines {
				t.queue[n-1].Lines = appendBounded(t.queue[n-1].Lines, line)
			}
			return
		}
	}
	t.queue = append(t.queue, MMUStep{Walk: last.Walk, Shown: last.Shown, From: last.From, Name: name, Lines: lines})
}

// takeStep executes the instruction, and turns its events into the stepper's
// remaining steps.
func (d *Debugger) takeStep(ctx context.Context, t *accessStepper) *Stop {
	var undo cleanup
	from, w, faulted, done := d.Count(), t.current.Walk, false, false
	_, pc, after := d.processor().CPU.Pipeline()
	back := d.returnTo(d.processor().CPU.Register(31), pc, after)
	finish := func() {
		if !done && !faulted {
			t.add("access", fmt.Sprintf("fetched 0x%08x from physical %v", d.peek(w.Physical), w.Physical))
		}
		done = true
	}
	const kinds = event.KindWalk | event.KindMark | event.KindFill | event.KindAccess | event.KindFault | event.KindException |
		event.KindPaging | event.KindFlush | event.KindProcess
	undo.add(d.m.Events.Listen(kinds, func(e event.Event) {
		switch e := e.(type) {
		case *event.Walk:
			if e.Unit == event.DataUnit && w.Access == Fetch { // the same instruction's load or store
				finish()
				t.queue[len(t.queue)-1].Last = true
				w, done = d.walkRequest(e.Unit, cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write}), false
				t.queue = append(t.queue, stagesOf(w, t.current.From)...)
			}
		case *event.Mark:
			old, marked := cmmu.Descriptor(e.Old), cmmu.Descriptor(e.New)
			t.add("write-back", fmt.Sprintf("sets %s: the page descriptor becomes %s", markNames(marked&^old), descriptorText(marked)))
		case *event.Fill:
			t.add("PATC load", fmt.Sprintf("slot %d takes %s", e.Slot, descriptorText(cmmu.Descriptor(e.Entry))))
			if e.Evicted {
				t.add("PATC load", fmt.Sprintf("which evicts %v page %v", e.EvictedSpace, e.EvictedPage))
			}
		case *event.Access:
			done = true
			t.add("access", fmt.Sprintf(choose(e.Write, "stored 0x%0*x to physical %v", "loaded 0x%0*x from physical %v"), 2*int(e.Size), e.Value, e.Physical))
		case *event.Fault:
			faulted = true
			t.add("fault", fmt.Sprintf("%v: PFSR code %d", e.Code, e.Code)+choose(e.Code == event.WriteViolation, "", fmt.Sprint(", PFAR ", e.PFAR)))
		case *event.Exception:
			if faulted || w.Access != Fetch && !done {
				faulted = true
				t.add("fault", d.exceptionText(e))
			}
		case *event.Flush:
			if faulted && e.Dropped > 0 {
				t.add("kernel", d.describeEvent(e))
			}
		default:
			if faulted {
				t.add("kernel", d.describeEvent(e))
			}
		}
	}))
	stop := d.forward(ctx, from+1, goal{})
	undo.run()
	if d.Count() > from {
		finish()
	}
	stop.Notes, t.stepped = nil, true
	switch {
	case d.Count() == from:
		t.add("access", "not made")
	case !faulted:
	case d.m.Kernel() == nil:
		t.handler = &back
	case d.end.Final():
	case d.cpuHasContext() && d.processor().CPU.PC() == pc:
		t.add("kernel", d.descriptorAfterFault(w), "the instruction will be tried again")
	default:
		t.add("kernel", "the instruction is not the next to run")
	}
	return new(d.finishRun(ctx, from, stop))
}

func (d *Debugger) exceptionText(e *event.Exception) string {
	text := fmt.Sprintf("the processor takes exception %d, %v", e.Vector, m88k.Vector(e.Vector))
	if cpu := d.processor().CPU; m88k.Vector(e.Vector) == m88k.DataAccess {
		text += fmt.Sprintf(": DMT0 0x%08x, DMA0 %v", cpu.Control(m88k.DMT0), addr.Logical(cpu.Control(m88k.DMA0)))
	}
	return text
}

// descriptorAfterFault describes the last descriptor of w's table search after
// the fault has been handled.
func (d *Debugger) descriptorAfterFault(w Walk) string {
	r := w.At.request()
	steps := d.unit(w.Access.unit()).LookupTables(r).Steps
	last := steps[len(steps)-1]
	same := slices.ContainsFunc(w.Stages, func(s Stage) bool { return s.Step == last })
	return fmt.Sprintf("the %v at %v is %s %s", last.Stage, last.Address, choose(same, "still", "now"), descriptorText(cmmu.Descriptor(last.Value)))
}

// runHandler runs the guest's own fault handler on a bare board.
func (d *Debugger) runHandler(ctx context.Context, t *accessStepper) {
	from, w := d.Count(), t.current.Walk
	var undo cleanup
	var lines []string
	d.watchTables(&undo, func(write descriptorWrite) {
		if uint64(w.At.Address-write.maps.Address) < write.covers() && write.by != event.ByCMMU && write.old != write.new {
			lines = appendBounded(lines, d.describeWrite(write))
		}
	})
	stop := d.forward(ctx, math.MaxUint64, *t.handler)
	undo.run()
	if stop.Reason == Arrived {
		lines = append(lines, fmt.Sprintf("it returned after %s, and %s", words.Count(int(d.Count()-from), "step"), d.descriptorAfterFault(w)))
	} else {
		lines = append(lines, "it has not returned")
	}
	t.add("handler", lines...)
	t.queue[0].Last, t.queue[0].Stop = true, new(d.finishRun(ctx, from, stop))
}
