package debug

import (
	"context"
	"fmt"
	"math"

	"aviion/event"
	"aviion/machine"
)

// processorView says which of a machine's processors the debugger is looking at.
type processorView struct {
	// selected is the user's choice. Moves by step, line and call are its own.
	selected int
	// current is the one whose registers and CMMUs the rest of the package reads. It
	// is the running one during a run, and otherwise the selected one.
	current int
	// previous is the one whose turn ended at the count turnEnd.
	previous int
	turnEnd  uint64
}

func (d *Debugger) processor() machine.Processor { return d.m.Processors[d.cpu.current] }

func (d *Debugger) multiprocessor() bool { return len(d.m.Processors) > 1 }

// lookAt makes a processor the current one, until restore is called.
func (d *Debugger) lookAt(n int) (restore func()) {
	was := d.cpu.current
	d.cpu.current = n
	return func() { d.cpu.current = was }
}

// eachProcessor calls f with each processor as the current one.
func (d *Debugger) eachProcessor(f func()) {
	defer d.lookAt(0)()
	for n := range d.m.Processors {
		d.cpu.current = n
		f()
	}
}

func (d *Debugger) onTurn(e *event.Turn) {
	d.cpu.previous, d.cpu.turnEnd, d.cpu.current = d.cpu.current, d.Count(), e.Processor
}

// lastToRun returns the processor that took the step that a run has just taken.
func (d *Debugger) lastToRun() int {
	return choose(d.cpu.turnEnd == d.Count(), d.cpu.previous, d.m.Running())
}

func (d *Debugger) selectProcessor(n int) { d.cpu.selected, d.cpu.current = n, n }

// SelectProcessor chooses the processor that is inspected and stepped. A stop at a
// breakpoint, a watchpoint or a catch selects the one that caused it.
func (d *Debugger) SelectProcessor(n int) error {
	if n < 0 || n >= len(d.m.Processors) {
		return fmt.Errorf("there is no processor %d: the machine has %d, numbered from 0", n, len(d.m.Processors))
	}
	if n != d.cpu.selected {
		d.selectProcessor(n)
		d.stepper, d.subject, d.selected = nil, Report{}, selection{}
	}
	return nil
}

// SelectedProcessor returns the number of the selected processor.
func (d *Debugger) SelectedProcessor() int { return d.cpu.selected }

// ProcessorState describes one processor.
type ProcessorState struct {
	Location
	// Running says that it takes the next step, and Idle that it is in a loop that waits.
	Selected, Running, Idle bool
	Steps                   uint64 // its share of the count
}

// Processors describes the processors, by number.
func (d *Debugger) Processors() (all []ProcessorState) {
	d.eachProcessor(func() {
		n := d.cpu.current
		all = append(all, ProcessorState{d.Location(), n == d.cpu.selected, n == d.m.Running(), d.m.Idle(n), d.m.Executed(n)})
	})
	return all
}

// Inspect calls f with a processor selected, and then puts the selection back. f
// must not move the machine.
func (d *Debugger) Inspect(processor int, f func()) {
	defer d.lookAt(min(max(processor, 0), len(d.m.Processors)-1))()
	f()
}

// whose names the owner of a CMMU, as in "the data PATC".
func (d *Debugger) whose(processor int) string {
	return choose(d.multiprocessor(), fmt.Sprintf("processor %d's", processor), "the")
}

// pauseAtTurns pauses the clock whenever the running processor changes.
func (d *Debugger) pauseAtTurns() (stop func()) {
	return d.m.Events.Listen(event.KindTurn, func(event.Event) { d.pause() })
}

// awaitTurn runs the other processors until the selected one is next.
func (d *Debugger) awaitTurn(ctx context.Context) Stop {
	if d.m.Running() == d.cpu.selected {
		return Stop{}
	}
	defer d.pauseAtTurns()()
	return d.forward(ctx, math.MaxUint64, goal{anywhere: func() bool { return d.m.Running() == d.cpu.selected }})
}

// stepSelected runs until the selected processor has taken n more steps.
func (d *Debugger) stepSelected(ctx context.Context, n uint64) (stop Stop) {
	if !d.multiprocessor() {
		return d.forward(ctx, d.Count()+min(n, math.MaxUint64-d.Count()), goal{})
	}
	defer d.pauseAtTurns()()
	turnEnded := goal{anywhere: func() bool { return d.m.Running() != d.cpu.selected }}
	for n > 0 && stop.Reason == Arrived {
		stop = stop.then(d.awaitTurn(ctx))
		if from := d.Count(); stop.Reason == Arrived {
			stop = stop.then(d.forward(ctx, from+min(n, math.MaxUint64-from), turnEnded))
			n -= d.Count() - from
		}
	}
	stop.Stale = stop.Stale[:min(len(stop.Stale), maxStale)]
	return stop
}

// stepSelectedBack goes back n steps of the selected processor. If history does not
// have that many, it goes to the start and reports false.
func (d *Debugger) stepSelectedBack(n uint64) bool {
	p, present := d.cpu.selected, d.Count()
	if n > present-d.start() || n > d.m.Executed(p) {
		d.seek(d.start())
		return false
	}
	target := d.m.Executed(p) - n
	d.seek(present - n)
	inTargetsTurn := func() bool { return d.m.Running() == p && d.m.Executed(p) <= target }
	if n > 0 && !inTargetsTurn() {
		d.breakAt(nil)
		count, _ := d.findLast(context.Background(), d.Count(), d.pauseAtTurns, inTargetsTurn)
		d.seek(count)
		if !inTargetsTurn() {
			return false
		}
		d.seek(count + target - d.m.Executed(p))
	}
	return true
}
