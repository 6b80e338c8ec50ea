package kernel

import (
	"aviion/clock"
	"aviion/cpu/m88k"
	"aviion/kernel/internal/proc"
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

// pollInterval is how often a busy machine looks for input.
const pollInterval = clock.Second / 10

// Run takes up to budget instructions. When the budget is spent, the kernel has done
// all that it can without running one, and the processor holds the program that is
// next, if any can run.
func (k *Kernel) Run(budget uint64) Stop {
	clk, handle := k.parts.Clock, k.exception
	for start := clk.Instructions(); ; {
		left := budget - (clk.Instructions() - start)
		clk.Fire()
		stop := m88k.StopException
		switch {
		case k.drivers.Halted() != "" && k.stop.Reason != Halted:
			k.halt(k.drivers.Halted())
		case k.stop.Reason == Halted || k.ended() && k.drivers.Stopped():
			return k.stop
		case k.parts.Host.Interrupted():
			return Stop{Reason: Interrupted}
		case k.drivers.Ready():
			stop = k.runDrivers(left)
		case k.ended():
			k.shutDown()
		case !k.drivers.Serving():
			k.awaitDrivers()
		case clk.Now() >= k.procs.Due():
			k.expireTimers()
		case k.procs.Schedule():
			// The kernel did something, which may have changed what comes next.
		case clk.Paused():
			stop = m88k.StopPaused
		case left == 0:
			stop = m88k.StopBudget
		case k.procs.Loaded():
			stop = k.procs.Run(left, handle)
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

// expireTimers does the kernel's periodic work, and then that of the processes' timers.
func (k *Kernel) expireTimers() {
	now := k.parts.Clock.Now()
	if now >= k.nextPoll {
		k.nextPoll = now + pollInterval
		k.sockets.Exchange()
		if k.wantsInput() {
			k.console.LookForInput()
		}
	}
	if now >= k.nextSync {
		k.nextSync = now + clock.TicksIn(k.parts.VM.WriteBackAge())
		k.syncFiles()
	}
	k.procs.ExpireTimers(k.nextPoll)
}

func (k *Kernel) ended() bool { return k.stop.Reason >= Exited }

func (k *Kernel) firstEnded(status proc.Status) {
	if status.Signal != 0 {
		k.end(Stop{Reason: Killed, Code: int(status.Signal)})
	} else {
		k.end(Stop{Reason: Exited, Code: int(status.Code)})
	}
}

// end stops the run for good, and ends whatever processes remain.
func (k *Kernel) end(stop Stop) {
	if k.ended() {
		return
	}
	k.procs.Preempt()
	k.stop, k.endedAt = stop, k.parts.Clock.Now()
	k.releaseProcesses()
	k.sockets.Exchange()
	k.sys.StopAccounting()
	k.syncFiles()
}

// halt stops the run and leaves the processes as they are, to be looked at.
func (k *Kernel) halt(why string) {
	k.stop = Stop{Reason: Halted, Message: why}
	k.syncFiles()
}

// Close writes back shared stores, for a run that has not come to its end.
func (k *Kernel) Close() error { return k.parts.VM.SyncFiles() }

// syncFiles writes back what programs have stored in shared mappings. A write that
// fails has given its own warning.
func (k *Kernel) syncFiles() { _ = k.parts.VM.SyncFiles() }
