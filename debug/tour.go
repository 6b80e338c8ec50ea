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
	// From is the instruction. First and Last mark the ends of the access.
	From        Location
	First, Last bool
	// A step is one of the Walk's Stages, or else something that follows from them:
	// "write-back", "PATC load", "access", "fault", "kernel" or "handler".
	Stage *Stage
	Name  string
	Lines []string
	// Stop is where the machine has got to, if it has moved on or could not.
	Stop *Stop
}

// tour is a passage through an instruction's accesses. The machine stays before the
// instruction for the stages that only look, and then takes its step.
type tour struct {
	now     MMUStep
	ahead   []MMUStep
	stepped bool
	handler *goal // where a board's handler should return to
}

// Tour returns the last MMUStep, if the machine has not moved since.
func (d *Debugger) Tour() (MMUStep, bool) {
	if d.tour == nil {
		return MMUStep{}, false
	}
	return d.tour.now, true
}

// StepMMU takes the next stage of the present access. If there is none it first runs
// up to the next load or store, or the next fetch that needs a table search; with
// anyFetch, any fetch will do.
func (d *Debugger) StepMMU(ctx context.Context, anyFetch bool) MMUStep {
	var moved *Stop
	if d.tour == nil || d.tour.now.Last && len(d.tour.ahead) == 0 {
		w, stop := d.findAccess(ctx, anyFetch)
		if stop.Reason != Arrived {
			return MMUStep{Last: true, Stop: &stop}
		}
		d.tour = &tour{ahead: stagesOf(w, stop.Location)}
	}
	t := d.tour
	switch {
	case len(t.ahead) > 0:
	case !t.stepped:
		moved = d.takeStep(ctx, t)
		if t.handler == nil || moved.Reason > Hit {
			t.ahead[len(t.ahead)-1].Last = true
		}
		t.ahead[len(t.ahead)-1].Stop = moved
	default:
		d.runHandler(ctx, t)
	}
	d.tour, t.now, t.ahead = t, t.ahead[0], t.ahead[1:]
	d.subject = Report{About: &t.now.Walk.At, access: t.now.Walk.Access}
	return t.now
}

func (d *Debugger) findAccess(ctx context.Context, anyFetch bool) (w Walk, stop Stop) {
	from := d.Count()
	for stop.Reason == Arrived {
		if !d.end.Final() && !d.waiting() && !d.interruptNext() {
			if anyFetch || d.m.Code.Lookup(d.fetch()).Via == event.ViaSearch {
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
	return w, d.conclude(ctx, from, stop)
}

func stagesOf(w Walk, from Location) (steps []MMUStep) {
	for i := range w.Stages {
		if s := &w.Stages[i]; !s.Skipped {
			steps = append(steps, MMUStep{Walk: w, Shown: i + 1, From: from, First: i == 0, Stage: s, Name: s.Stage.String()})
		}
	}
	return steps
}

// add tells something that follows from the last access in the tour.
func (t *tour) add(name string, lines ...string) {
	last := t.now
	if n := len(t.ahead); n > 0 {
		if last = t.ahead[n-1]; last.Name == name && last.Stage == nil {
			for _, line := range lines {
				t.ahead[n-1].Lines = appendBounded(t.ahead[n-1].Lines, line)
			}
			return
		}
	}
	t.ahead = append(t.ahead, MMUStep{Walk: last.Walk, Shown: last.Shown, From: last.From, Name: name, Lines: lines})
}

// takeStep runs the instruction, and turns its events into the rest of the tour.
func (d *Debugger) takeStep(ctx context.Context, t *tour) *Stop {
	var undo cleanup
	from, w, faulted, done := d.Count(), t.now.Walk, false, false
	_, pc, after := d.m.CPU.Pipeline()
	back := d.returnTo(d.m.CPU.Register(31), pc, after)
	finish := func() {
		if !done && !faulted {
			t.add("access", fmt.Sprintf("fetched 0x%08x from physical %v", d.peek(w.Physical), w.Physical))
		}
		done = true
	}
	const heard = event.KindWalk | event.KindMark | event.KindFill | event.KindAccess | event.KindFault | event.KindException |
		event.KindPaging | event.KindFlush | event.KindProcess
	undo.add(d.m.Events.Listen(heard, func(e event.Event) {
		switch e := e.(type) {
		case *event.Walk:
			if e.Unit == event.DataUnit && w.Access == Fetch { // the same instruction's load or store
				finish()
				t.ahead[len(t.ahead)-1].Last = true
				w, done = d.walkRequest(e.Unit, cmmu.Request{Address: e.Address, Space: e.Space, Write: e.Write}), false
				t.ahead = append(t.ahead, stagesOf(w, t.now.From)...)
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
				t.add("kernel", d.tell(e))
			}
		default:
			if faulted {
				t.add("kernel", d.tell(e))
			}
		}
	}))
	stop := d.forward(ctx, from+1, goal{})
	if undo.run(); d.Count() > from {
		finish()
	}
	switch stop.Notes, t.stepped = nil, true; {
	case d.Count() == from:
		t.add("access", "not made")
	case !faulted:
	case d.m.Kernel() == nil:
		t.handler = &back
	case d.end.Final():
	case d.holding() && d.m.CPU.PC() == pc:
		t.add("kernel", d.outlook(w), "the instruction will be tried again")
	default:
		t.add("kernel", "the instruction is not the next to run")
	}
	return new(d.conclude(ctx, from, stop))
}

func (d *Debugger) exceptionText(e *event.Exception) string {
	text := fmt.Sprintf("the processor takes exception %d, %v", e.Vector, m88k.Vector(e.Vector))
	if cpu := d.m.CPU; m88k.Vector(e.Vector) == m88k.DataAccess {
		text += fmt.Sprintf(": DMT0 0x%08x, DMA0 %v", cpu.Control(m88k.DMT0), addr.Logical(cpu.Control(m88k.DMA0)))
	}
	return text
}

// outlook says how the tables stand after the answer to a fault.
func (d *Debugger) outlook(w Walk) string {
	r := w.At.request()
	steps := d.unit(w.Access.unit()).LookupTables(r).Steps
	last := steps[len(steps)-1]
	same := slices.ContainsFunc(w.Stages, func(s Stage) bool { return s.Step == last })
	return fmt.Sprintf("the %v at %v is %s %s", last.Stage, last.Address, choose(same, "still", "now"), descriptorText(cmmu.Descriptor(last.Value)))
}

// runHandler runs a board's own answer to a fault.
func (d *Debugger) runHandler(ctx context.Context, t *tour) {
	from, w := d.Count(), t.now.Walk
	var undo cleanup
	var lines []string
	d.watchTables(&undo, func(write descriptorWrite) {
		if uint64(w.At.Address-write.maps.Address) < write.covers() && write.by != event.ByCMMU && write.old != write.new {
			lines = appendBounded(lines, d.tellWrite(write))
		}
	})
	stop := d.forward(ctx, math.MaxUint64, *t.handler)
	undo.run()
	if stop.Reason == Arrived {
		lines = append(lines, fmt.Sprintf("it returned after %s, and %s", words.Count(int(d.Count()-from), "step"), d.outlook(w)))
	} else {
		lines = append(lines, "it has not returned")
	}
	t.add("handler", lines...)
	t.ahead[0].Last, t.ahead[0].Stop = true, new(d.conclude(ctx, from, stop))
}
