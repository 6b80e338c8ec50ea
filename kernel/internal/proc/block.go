package proc

import "aviion/kernel/internal/wait"

// Block puts the process's call to sleep, and reports whether a signal ends the call
// instead. One that only stops the process, or that its tracer has yet to see, does
// not: the call goes on when the process does.
func (p *Process) Block(on wait.Channel) (interrupted bool) {
	s, t := &p.signals, p.table
	if p.Call.Deadline > t.config.Clock.Now() {
		t.due = min(t.due, p.Call.Deadline)
	}
	if s.deliverable() != 0 && p.Call.InDriver() {
		p.Call.Driver.Signal()
	}
	if s.deliverable() == 0 || p.Call.InDriver() {
		p.waits = on
		return false
	}
	if signal := s.deliverable().First(); stopSignals.Has(signal) && !s.catches(signal) || p.tracing.intercepts(signal) {
		p.deliver()
		return false
	}
	return true
}

// Restarts reports whether an interrupted call is to be made again after the handler.
func (p *Process) Restarts() bool {
	s := &p.signals
	if s.deliverable() == 0 || s.suspended || p.Call.NoRestart {
		return false
	}
	return s.actions[s.deliverable().First()].Flags&Restart != 0
}

// Wake lets each call that waits on one of the channels look again.
func (t *Table) Wake(channels wait.Channel) {
	for _, p := range t.processes {
		if p.waits&channels != 0 {
			p.waits = 0
		}
	}
}

// WakeUp does so for one process, whatever it waits on.
func (p *Process) WakeUp() { p.waits = 0 }

// Awaited reports whether any process waits on one of the channels.
func (t *Table) Awaited(channels wait.Channel) bool {
	for _, p := range t.processes {
		if p.WaitsOn(channels) {
			return true
		}
	}
	return false
}
