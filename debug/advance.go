package debug

import (
	"context"
	"slices"

	"aviion/addr"
	"aviion/internal/cputime"
	"aviion/machine"
)

// The most steps between two looks at the context, and the least between two at the time.
const slice, timedSteps = 1 << 20, 1 << 12

// advance runs up to a count. It calls arrive, if that is not nil, at each state
// where a listener paused the clock or the processor met a breakpoint, and at
// others, and stops if that returns true.
func (d *Debugger) advance(ctx context.Context, limit uint64, arrive func() bool) Reason {
	defer d.interruptOn(ctx)()
	interrupted, timed, timedCount := false, cputime.Now(), d.Count()
	giveUp := func() bool { return interrupted || ctx.Err() != nil }
	for {
		count := d.Count()
		switch {
		case d.end.Final():
			return Ended
		case count >= limit && (!d.waiting() || d.past.looking):
			return Arrived
		case giveUp():
			return Interrupted
		}
		budget := min(limit-min(limit, count), slice, d.past.nextHalt(count)-count)
		if d.waiting() {
			budget = 0
		}
		d.setReplaying(count < d.past.frontier)
		d.m.CPU.PassBreakpoint()
		interrupted = d.settle(d.options.Run(budget), giveUp)
		if d.Count() != count {
			d.repeatEdits()
		}
		if d.journalSwollen() && !d.waiting() {
			_ = d.checkpoint() // without it, the history only takes more
		}
		// Asking the time takes some, so it is not done at every hit of a point.
		if d.Count()-timedCount >= timedSteps {
			d.keepUp(cputime.Now() - timed)
			timed, timedCount = cputime.Now(), d.Count()
		}
		if arrive != nil && arrive() {
			return Hit
		}
	}
}

// interruptOn has the end of a context wake the machine from any wait on the host.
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

// settle takes the machine from where Run left it to the state at its count. It
// reports whether the host's user asked to stop.
func (d *Debugger) settle(stop machine.Stop, giveUp func() bool) (interrupted bool) {
	for ; !stop.Final(); stop = d.options.Run(0) {
		// An escape key comes round again in a replay, where it means nothing.
		if asked := d.m.Host.Interrupted(); (asked || stop.Reason == machine.Interrupted) && !d.past.replaying {
			interrupted = true
			d.m.Host.Escaped() // the console reads no more keys until it is asked
		}
		if stop.Reason != machine.BudgetSpent {
			continue
		} else if !d.waiting() {
			break
		}
		if d.Count() >= d.past.frontier && !d.past.journal.Replaying() {
			if d.past.looking || interrupted || giveUp() {
				break
			}
			d.setReplaying(false)
		}
		d.m.Kernel().Await()
	}
	if d.end = stop; stop.Final() {
		d.outcome = stop
	}
	d.past.frontier = max(d.past.frontier, d.Count())
	return interrupted
}

func (d *Debugger) waiting() bool { return d.m.Kernel() != nil && d.m.Kernel().Waiting() }

func (d *Debugger) setReplaying(on bool) {
	if d.past.replaying == on {
		return
	}
	d.past.replaying = on
	if d.m.Host.Mute(on); d.options.Replaying != nil {
		d.options.Replaying(on)
	}
}

// breakAt leaves the processor alone if it can, as it would drop its translations.
func (d *Debugger) breakAt(addresses []addr.Logical) {
	if !slices.Equal(addresses, d.addresses) {
		d.addresses = addresses
		d.m.CPU.SetBreakpoints(addresses)
	}
}

func (d *Debugger) pause() { d.m.Clock.Pause() }
