package debug

import (
	"context"
	"slices"

	"aviion/addr"
	"aviion/internal/cputime"
	"aviion/machine"
)

// slice is the most steps that run between two checks of the context.
// timedSteps is the fewest that run between two readings of the host's CPU
// time.
const slice, timedSteps = 1 << 20, 1 << 12

// advance runs until the count reaches limit. If shouldStop is not nil, advance
// calls it whenever a listener pauses the clock or the processor reaches a
// breakpoint, and possibly at other counts too. The run stops if it returns
// true.
func (d *Debugger) advance(ctx context.Context, limit uint64, shouldStop func() bool) Reason {
	defer d.interruptOn(ctx)()
	defer d.lookAt(d.m.Running())()
	interrupted, timed, timedCount := false, cputime.Now(), d.Count()
	cancelled := func() bool { return interrupted || ctx.Err() != nil }
	for {
		d.yielder.yield()
		count := d.Count()
		switch {
		case d.end.Final():
			return Ended
		case count >= limit && (!d.waiting() || d.history.replayOnly):
			return Arrived
		case cancelled():
			return Interrupted
		}
		budget := min(limit-min(limit, count), slice, d.history.nextBoundary(count)-count)
		if d.waiting() {
			budget = 0
		}
		d.setReplaying(count < d.history.frontier)
		d.processor().CPU.PassBreakpoint()
		interrupted = d.settle(d.options.Run(budget), cancelled)
		if d.Count() != count {
			d.replayEdits()
		}
		if d.journalTooLarge() && !d.waiting() {
			_ = d.checkpoint() // on failure, the history only uses more memory
		}
		// Reading the CPU time is slow, so it is not done at every hit of a point.
		if d.Count()-timedCount >= timedSteps {
			d.checkpointIfDue(cputime.Now() - timed)
			timed, timedCount = cputime.Now(), d.Count()
		}
		if shouldStop != nil && shouldStop() {
			return Hit
		}
	}
}

// interruptOn arranges for the cancellation of ctx to wake the machine from any
// wait on the host.
func (d *Debugger) interruptOn(ctx context.Context) (release func()) {
	h, done := d.m.Host, make(chan struct{})
	stop := context.AfterFunc(ctx, func() { h.Interrupt(); close(done) })
	return func() {
		if !stop() {
			<-done
			h.Interrupted()
		}
	}
}

// settle finishes the kernel's work and any wait that is pending after Run, so
// that the machine is ready for its next step. It reports whether the user
// asked to stop.
func (d *Debugger) settle(stop machine.Stop, cancelled func() bool) (interrupted bool) {
	for ; !stop.Final(); stop = d.options.Run(0) {
		// A replay delivers a recorded escape key again. It is ignored there.
		if asked := d.m.Host.Interrupted(); (asked || stop.Reason == machine.Interrupted) && !d.history.replaying {
			interrupted = true
			d.m.Host.Escaped() // the console reads no more keys until this call
		}
		if stop.Reason != machine.BudgetSpent {
			continue
		} else if !d.waiting() {
			break
		}
		if d.Count() >= d.history.frontier && !d.history.journal.Replaying() {
			if d.history.replayOnly || interrupted || cancelled() {
				break
			}
			d.setReplaying(false)
		}
		d.m.Kernel().Await()
	}
	d.end = stop
	if stop.Final() {
		d.outcome = stop
	}
	d.history.frontier = max(d.history.frontier, d.Count())
	return interrupted
}

func (d *Debugger) waiting() bool { return d.m.Kernel() != nil && d.m.Kernel().Waiting() }

func (d *Debugger) setReplaying(on bool) {
	if d.history.replaying == on {
		return
	}
	d.history.replaying = on
	d.m.Host.Mute(on)
	if d.options.Replaying != nil {
		d.options.Replaying(on)
	}
}

// breakAt sets the processor's breakpoints. It does nothing if they are
// unchanged, because setting them discards translated code.
func (d *Debugger) breakAt(addresses []addr.Logical) {
	if !slices.Equal(addresses, d.addresses) {
		d.addresses = addresses
		for _, p := range d.m.Processors {
			p.CPU.SetBreakpoints(addresses)
		}
	}
}

func (d *Debugger) pause() { d.m.Clock.Pause() }
