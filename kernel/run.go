package kernel

import (
	"slices"

	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/event"
)

// Reason is why Run returned.
type Reason uint8

// The reasons. Those from Exited on are final.
const (
	BudgetSpent Reason = iota
	Paused
	Breakpoint
	Interrupted
	Exited
	Killed
	Halted
)

// Stop is the outcome of Run.
type Stop struct {
	Reason  Reason `state:"Reason"`
	Code    int    `state:"Code"`    // the exit status, or the signal
	Message string `state:"Message"` // for Halted
}

const (
	timeSlice = uint64(clock.Second / 100)
	// pollInterval is how often a busy machine looks for input.
	pollInterval = clock.Second / 10
	// syncInterval is how old a store to a shared mapping may grow before it is written.
	syncInterval = 30 * clock.Second
)

// Run takes up to budget instructions. When the budget is spent, the kernel has
// done all that it can without running one, and the processor holds the program
// that is next, if any can run.
func (k *Kernel) Run(budget uint64) Stop {
	for start := k.clock.Instructions(); ; {
		left := budget - (k.clock.Instructions() - start)
		k.clock.Fire()
		stop := m88k.StopException
		switch {
		case k.drivers.Halted() != "" && k.stop.Reason != Halted:
			k.halt(k.drivers.Halted())
		case k.stop.Reason == Halted || k.ended() && k.drivers.Stopped():
			return k.stop
		case k.host.Interrupted():
			return Stop{Reason: Interrupted}
		case k.drivers.Ready():
			stop = k.runDrivers(left)
		case k.ended():
			k.windDown()
		case !k.drivers.Serving():
			k.awaitDrivers()
		case k.expireTimers(), k.schedule():
			// The kernel did something, which may have changed what comes next.
		case k.clock.Paused():
			stop = m88k.StopPaused
		case left == 0:
			stop = m88k.StopBudget
		case k.loaded:
			stop = k.runProgram(left)
		default:
			k.Await()
		}
		switch {
		case k.drivers.Halted() != "":
		case stop == m88k.StopPaused:
			return Stop{Reason: Paused}
		case stop == m88k.StopBreakpoint:
			return Stop{Reason: Breakpoint}
		case stop == m88k.StopBudget && left == 0:
			return Stop{Reason: BudgetSpent}
		}
	}
}

func (k *Kernel) runProgram(budget uint64) m88k.Stop {
	p, before := k.current, k.clock.Instructions()
	if p.tracing.stepping {
		budget = 1
	}
	stop := k.cpu.Run(min(budget, k.sliceLeft, uint64(k.due-k.clock.Now()), p.untilTimer()))
	used := k.clock.Instructions() - before
	k.sliceLeft -= used
	if stop == m88k.StopException {
		k.cpu.Save(&p.context)
		k.loaded = false
	}
	k.charge(p, clock.Ticks(used))
	if stop == m88k.StopException {
		k.exception(p)
	}
	if p.tracing.stepping && used > 0 {
		k.finishStep(p, stop)
	}
	return stop
}

// schedule takes one step towards having a program in the processor. It
// returns false if one is there, or if none can run.
func (k *Kernel) schedule() bool {
	p := k.current
	if p != nil && p.fault.signal != 0 && !p.zombie {
		if k.clock.Paused() {
			return false
		}
		k.deliverFault(p)
		return true
	}
	if p == nil || k.sliceLeft == 0 || !p.runnable() {
		if p = k.nextRunnable(); p == nil {
			return false
		}
		k.sliceLeft = timeSlice
		if p != k.current {
			k.unload()
			k.current = p
			k.announce(p, event.Switched, "", 0)
		}
	}
	switch {
	case k.loaded:
		return false
	case p.fault.signal != 0: // which its tracer has passed on
	case p.call.active:
		k.attempt(p.call)
	case p.signals.deliverable() != 0:
		k.deliver(p)
	default:
		k.vm.Activate(p.space)
		k.cpu.Resume(&p.context)
		k.loaded = true
		return false
	}
	return true
}

// nextRunnable goes round the processes, starting after the current one.
func (k *Kernel) nextRunnable() *process {
	after := slices.Index(k.processes, k.current) + 1
	for i := range k.processes {
		if p := k.processes[(after+i)%len(k.processes)]; p.runnable() {
			return p
		}
	}
	return nil
}

// unload takes the current program out of the processor, as an interrupt would.
func (k *Kernel) unload() {
	if k.loaded {
		k.current.context, k.loaded = k.liveContext(), false
	}
}

func (k *Kernel) liveContext() m88k.Context {
	last, next, after := k.cpu.Pipeline()
	x := m88k.Context{
		PSR: k.cpu.PSR(), FPSR: k.cpu.FloatControl(m88k.FPSR), FPCR: k.cpu.FloatControl(m88k.FPCR),
		SXIP: m88k.IP(last) | m88k.V, SNIP: m88k.IP(next) | m88k.V, SFIP: m88k.IP(after) | m88k.V,
	}
	for n := range x.R {
		x.R[n] = k.cpu.Register(uint8(n))
	}
	return x
}

func (k *Kernel) ended() bool { return k.stop.Reason >= Exited }

// end stops the run for good, and ends whatever processes remain.
func (k *Kernel) end(stop Stop) {
	if k.ended() {
		return
	}
	k.unload()
	k.stop, k.endedAt = stop, k.clock.Now()
	k.releaseProcesses()
	k.stopAccounting()
	k.syncFiles()
}

// halt stops the run and leaves the processes as they are, to be looked at.
func (k *Kernel) halt(why string) {
	k.stop = Stop{Reason: Halted, Message: why}
	k.syncFiles()
}

// Close writes back shared stores, for a run that has not come to its end.
func (k *Kernel) Close() error { return k.vm.SyncFiles() }

// syncFiles writes back what programs have stored in shared mappings. A write
// that fails has given its own warning.
func (k *Kernel) syncFiles() { _ = k.vm.SyncFiles() }
