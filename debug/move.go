package debug

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/machine"
)

// Reason is why a run stopped.
type Reason uint8

// The reasons.
const (
	Arrived     Reason = iota // where it was asked to go
	Hit                       // at a breakpoint, a watchpoint or a catch
	Interrupted               // by its context, or by the console's escape key
	Ended                     // the program ended, or the machine halted
	NoHistory                 // going back, at the start of history
	Limited                   // at Options.Limit
)

func (r Reason) String() string {
	return [...]string{"arrived", "hit", "interrupted", "ended", "no-history", "limit"}[r]
}

// Stop is the outcome of a run in either direction.
type Stop struct {
	Reason Reason
	// Ending says how the run ended, for Ended.
	Ending string
	Hits   []Report
	// Notes describe what a single step did besides executing its instruction.
	Notes []string
	// Stale are the first few stale PATC entries that the run used.
	Stale []Stale
	// Unseen describes writes by the kernel or by DMA, which a logical watchpoint could not stop for.
	Unseen   []string
	Location Location
}

// goal is an internal stop condition, as opposed to one of the user's points.
type goal struct {
	addresses []addr.Logical
	reached   func() bool // if not nil, must also be true at those addresses
	anywhere  func() bool // if not nil, is enough by itself whenever the run pauses
}

func (d *Debugger) atGoal(g goal) bool {
	if g.anywhere != nil {
		return g.anywhere()
	}
	return slices.Contains(g.addresses, d.processor().CPU.PC()) && d.aboutToRun() && (g.reached == nil || g.reached())
}

// Continue runs until something stops it.
func (d *Debugger) Continue(ctx context.Context) Stop {
	return d.finishRun(ctx, d.Count(), d.forward(ctx, math.MaxUint64, goal{}))
}

// Start is like Continue, but it also stops for a breakpoint on the current
// instruction.
func (d *Debugger) Start(ctx context.Context) Stop {
	if hits := d.breakpointsHere(); len(hits) > 0 {
		d.selectProcessor(d.m.Running())
		return d.stopped(Stop{Reason: Hit, Hits: hits})
	}
	return d.Continue(ctx)
}

// Step takes n steps of the selected processor, unless something stops it first. The end of a wait that was
// interrupted counts as one.
func (d *Debugger) Step(ctx context.Context, n uint64) Stop {
	from := d.Count()
	if d.waiting() && n > 0 {
		n--
	}
	return d.finishRun(ctx, from, d.stepSelected(ctx, n))
}

// forward runs to a count or a goal, and stops for the user's points.
func (d *Debugger) forward(ctx context.Context, limit uint64, g goal) (stop Stop) {
	e := d.listen(g.addresses, limit-d.Count() == 1)
	var afterStep []Report
	stop.Reason = d.advance(ctx, min(limit, d.options.Limit), func() bool {
		afterStep = e.reports()
		stop.Hits = slices.Concat(afterStep, e.scopeEnds(), d.breakpointsHere())
		return len(stop.Hits) > 0 || d.atGoal(g)
	})
	e.close()
	switch {
	case len(afterStep) > 0:
		d.selectProcessor(d.lastToRun())
	case len(stop.Hits) > 0, stop.Reason == Hit && g.anywhere == nil, stop.Reason == Ended:
		d.selectProcessor(d.m.Running())
	}
	stop.Notes, stop.Stale, stop.Unseen = e.notes, e.stale, d.unseenWrites(e.unseen, stop.Hits)
	switch {
	case stop.Reason == Hit && len(stop.Hits) == 0:
		stop.Reason = Arrived
	case stop.Reason == Arrived && d.Count() < limit:
		stop.Reason = Limited
	}
	return stop
}

// finishRun fills in the Stop of a forward run that began at count from.
func (d *Debugger) finishRun(ctx context.Context, from uint64, stop Stop) Stop {
	if stop.Reason == Ended {
		stop.Ending = d.ending()
		if last := d.lastIntactCount(); last > from && last < d.Count() {
			d.seek(last)
			stop.Ending += " This is the machine just before that."
		}
	} else if d.end.Final() {
		stop.Ending = d.ending()
	}
	if d.Count() > d.start() && slices.ContainsFunc(stop.Hits, Report.needsOld) {
		_ = d.preservingState(func() { d.seek(d.Count() - 1); d.readOld(stop.Hits) })
	}
	for i := range stop.Stale {
		d.findStaleCause(ctx, &stop.Stale[i])
	}
	return d.stopped(stop)
}

func (d *Debugger) stopped(stop Stop) Stop {
	d.stepper, d.subject, d.selected = nil, Report{}, selection{}
	for _, r := range slices.Backward(stop.Hits) {
		if r.About != nil {
			d.subject = r
		}
	}
	for _, p := range slices.Clone(d.points) {
		if slices.ContainsFunc(stop.Hits, func(r Report) bool { return r.Point == p.ID }) {
			p.Hits++
			if p.Once || slices.ContainsFunc(stop.Hits, func(r Report) bool { return r.Point == p.ID && r.final }) {
				_ = d.Delete(p.ID)
			}
		}
	}
	stop.Location = d.Location()
	return stop
}

// lastIntactCount returns the last count at which a finished run still has all
// its state. After it, the kernel frees a dead program's memory or discards a
// halted driver's registers.
func (d *Debugger) lastIntactCount() uint64 {
	switch k := d.m.Kernel(); {
	case k != nil && k.Drivers().Halted() != "":
		return max(d.Count(), 1) - 1
	case d.firstExit.count > 0:
		return d.firstExit.count - 1
	default:
		return d.Count()
	}
}

func (d *Debugger) ending() string {
	switch end := d.end; {
	case end.Reason == machine.Halted:
		return fmt.Sprintf("The system halted: %s.", end.Message)
	case end.Reason == machine.Killed && d.firstExit.signal != "":
		return fmt.Sprintf("The program was killed by %s.", d.firstExit.signal)
	case end.Reason == machine.Killed:
		return fmt.Sprintf("The program was killed by signal %d.", end.Code)
	case d.m.Kernel() != nil:
		return fmt.Sprintf("The program exited with status %d.", end.Code)
	case end.Message != "":
		return fmt.Sprintf("The machine stopped: %s.", end.Message)
	default:
		return "The machine stopped."
	}
}

// thread identifies one flow of control among those that share the processor.
type thread struct {
	space     addr.Space
	pid       int
	table     addr.Physical // the user segment table, on a board
	processor int           // in supervisor mode, where nothing else tells two threads apart
}

func (d *Debugger) thread() thread {
	t := thread{space: d.processor().CPU.PSR().Space(), pid: d.pid()}
	if d.m.Kernel() == nil && t.space == addr.User {
		t.table = d.areaPointer(0, addr.User).Address()
	}
	if t.table == 0 {
		t.processor = d.cpu.current
	}
	return t
}

// returnTo returns a goal that is reached when the current thread is at one of
// the addresses with a stack pointer of at least sp.
func (d *Debugger) returnTo(sp uint32, addresses ...addr.Logical) goal {
	t := d.thread()
	return goal{addresses: addresses, reached: func() bool { return d.thread() == t && d.processor().CPU.Register(31) >= sp }}
}

// Next completes the next instruction, with any function that it calls, any
// exception that it raises, and whatever other processes do meanwhile.
func (d *Debugger) Next(ctx context.Context) Stop {
	if !d.cpuHasContext() {
		return d.Step(ctx, 1)
	}
	from := d.Count()
	return d.finishRun(ctx, from, d.completeCall(ctx, func() bool { return true }))
}

// completeCall completes the next instruction. If that is a call it completes the delay slot
// too and then, if stepOver returns true, the function.
func (d *Debugger) completeCall(ctx context.Context, stepOver func() bool) Stop {
	in := d.instructionAt(d.processor().CPU.PC())
	stop := d.complete(ctx)
	if in.Op != isa.Bsr && in.Op != isa.Jsr {
		return stop
	}
	if stop.Reason == Arrived && in.Is(isa.Delayed) {
		stop = stop.then(d.complete(ctx))
	}
	// Only now is r1 known, as a compiler may add to it in the delay slot. Position-independent
	// code calls the next instruction, to learn its address.
	cpu := d.processor().CPU
	if resume := addr.Logical(cpu.Register(1) &^ 3); stop.Reason == Arrived && cpu.PC() != resume && stepOver() {
		stop = stop.then(d.forward(ctx, math.MaxUint64, d.returnTo(cpu.Register(31), resume)))
	}
	return stop
}

func (s Stop) then(next Stop) Stop {
	next.Notes, next.Stale, next.Unseen = append(s.Notes, next.Notes...), append(s.Stale, next.Stale...), append(s.Unseen, next.Unseen...)
	return next
}

// complete runs until the current thread has completed its next instruction.
func (d *Debugger) complete(ctx context.Context) (stop Stop) {
	cpu := d.processor().CPU
	_, pc, after := cpu.Pipeline()
	in, sp, t := d.instructionAt(pc), cpu.Register(31), d.thread()
	// A successful system call skips the instruction after the trap.
	back := d.returnTo(sp, pc, after, after+4)
	for {
		stop = stop.then(d.awaitTurn(ctx))
		if stop.Reason != Arrived {
			return stop
		}
		raised, cancel := d.trackExceptions()
		stop = stop.then(d.forward(ctx, d.Count()+1, goal{}))
		cancel()
		elsewhere := !d.cpuHasContext() || d.thread() != t && in.Op != isa.Rte || *raised && d.m.Kernel() == nil
		if stop.Reason == Arrived && elsewhere {
			if !*raised { // the instruction completed, and the time slice ended
				back = goal{addresses: []addr.Logical{d.resumeAddress(t.pid)}, reached: func() bool { return d.thread() == t }}
			}
			stop = stop.then(d.forward(ctx, math.MaxUint64, back))
		}
		if stop.Reason != Arrived || !*raised || d.processor().CPU.PC() != pc {
			return stop
		}
	}
}

// Finish runs until the function of the selected frame returns.
func (d *Debugger) Finish(ctx context.Context) (Stop, error) {
	callee, caller, err := d.selectedCall()
	if err != nil {
		return Stop{}, err
	}
	g := goal{addresses: []addr.Logical{caller.Address}, reached: func() bool { return d.thread() == caller.thread && d.processor().CPU.Register(31) >= caller.SP }}
	if caller.Space != callee.Space { // a system call may be restarted, fail or succeed
		g.addresses = append(g.addresses, caller.Address+4, caller.Address+8)
	}
	return d.finishRun(ctx, d.Count(), d.forward(ctx, math.MaxUint64, g)), nil
}

// Until runs until the instruction at an address is next.
func (d *Debugger) Until(ctx context.Context, a addr.Logical) Stop {
	return d.finishRun(ctx, d.Count(), d.forward(ctx, math.MaxUint64, goal{addresses: []addr.Logical{a &^ 3}}))
}

// Goto goes to a count, in the past or the future. No point stops it.
func (d *Debugger) Goto(ctx context.Context, count uint64) (stop Stop) {
	if count < d.start() {
		count, stop.Reason = d.start(), NoHistory
	}
	d.seek(min(count, d.history.frontier))
	if count > d.Count() {
		d.breakAt(nil)
		stop.Reason = d.advance(ctx, min(count, d.options.Limit), nil)
		if stop.Reason == Arrived && d.Count() < count {
			stop.Reason = Limited
		}
	}
	if d.end.Final() {
		stop.Reason, stop.Ending = Ended, d.ending()
	}
	return d.stopped(stop)
}

// ReverseStep goes back n steps of the selected processor. No point stops it.
func (d *Debugger) ReverseStep(n uint64) Stop {
	return d.stopped(Stop{Reason: choose(d.stepSelectedBack(n), Arrived, NoHistory)})
}

// ReverseContinue goes back to the last breakpoint hit, or to just before the
// last step that triggers a watchpoint or a catchpoint.
func (d *Debugger) ReverseContinue(ctx context.Context) Stop {
	return d.stopped(d.backward(ctx, goal{}))
}

// backward goes back to a goal, and stops for the user's points.
func (d *Debugger) backward(ctx context.Context, g goal) (stop Stop) {
	var e *listener
	present, to, unseen := d.Count(), d.start(), map[int]string{}
	note := func(count uint64, hits []Report, found bool) bool {
		if found && count < present {
			if count != to {
				stop.Hits = nil
			}
			to, stop.Hits = count, append(stop.Hits, hits...)
			clear(e.unseen) // those writes came before the stop
		}
		return found && count < present
	}
	listen := func() func() {
		e = d.listen(g.addresses, false)
		return func() { maps.Copy(unseen, e.unseen); e.close() }
	}
	count, reason := d.findLast(ctx, present, listen, func() bool {
		hits := e.reports()
		found := note(d.Count()-1, hits, len(hits) > 0)
		hits = d.breakpointsHere()
		return note(d.Count(), hits, len(hits) > 0 || d.atGoal(g)) || found
	})
	stop.Reason = reason
	if reason != Hit {
		to, stop.Hits = count, nil
	} else if len(stop.Hits) == 0 {
		stop.Reason = Arrived
	}
	d.breakAt(nil)
	d.seek(to)
	if hits := d.breakpointsHere(); reason == NoHistory && to < present && len(hits) > 0 {
		stop.Reason, stop.Hits = Hit, hits
	}
	if stop.Reason <= Hit {
		d.selectProcessor(d.m.Running())
	}
	d.readOld(stop.Hits)
	stop.Unseen = d.unseenWrites(unseen, stop.Hits)
	return stop
}
