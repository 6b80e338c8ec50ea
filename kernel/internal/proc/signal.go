package proc

import (
	"aviion/event"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// Post sends a signal from the kernel.
func (p *Process) Post(signal unix.Signal) { p.post(SignalInfo{Signal: signal}) }

func (p *Process) post(info SignalInfo) {
	s, signal := &p.signals, info.Signal
	if p.zombie {
		return
	}
	p.Task.Signalled(signal)
	if stopSignals.Has(signal) {
		s.pending &^= unix.SIGCONT.Set()
	}
	if signal == unix.SIGCONT || signal == unix.SIGKILL {
		s.pending &^= stopSignals
		if p.stopped && (signal == unix.SIGKILL || !p.tracing.on) {
			p.resume()
		}
	}
	if s.ignores(signal) && !s.blocked.Has(signal) {
		return
	}
	p.emitSignal(event.Signalled, signal)
	s.enqueue(info)
	if !s.blocked.Has(signal) {
		p.waits = 0
		if p == p.table.current {
			p.table.Preempt()
		}
	}
}

// SignalGroup sends a signal from the kernel to a process group.
func (t *Table) SignalGroup(group int, signal unix.Signal) {
	for _, p := range t.processes {
		if p.Group == group {
			p.Post(signal)
		}
	}
}

// Kill is kill(2).
func (p *Process) Kill(pid int, signal unix.Signal) error {
	selected := p.SelectByPID(pid)
	return p.Send(func(other *Process) bool { return selected(other) && (pid != -1 || other != p) }, signal)
}

// Send signals each selected process that the caller may. Signal 0 only checks.
func (p *Process) Send(selected Selector, signal unix.Signal) error {
	if signal > unix.MaxSignal {
		return unix.EINVAL
	}
	var err error = unix.ESRCH
	mine := func(uid uint32) bool { return uid == p.UID.Real || uid == p.UID.Effective }
	for _, to := range p.table.processes {
		switch {
		case !selected(to):
		case p.Privileged() || mine(to.UID.Real) || mine(to.UID.Saved) || signal == unix.SIGCONT && to.Session == p.Session:
			err = nil
			if signal != 0 {
				to.post(SignalInfo{Signal: signal, PID: p.PID, UID: p.UID.Real})
			}
		case err != nil:
			err = unix.EPERM
		}
	}
	return err
}

// Raise tells of a fault. Acting on it is a later step, so that a debugger that
// pauses at the event finds the process as it was.
func (p *Process) Raise(fault SignalInfo) {
	p.fault = fault
	p.emitSignal(event.Signalled, fault.Signal)
}

// deliverFault acts on a fault. Its signal cannot be blocked or ignored, as the
// program would only fault again.
func (p *Process) deliverFault() {
	fault := p.fault
	p.fault = SignalInfo{}
	if p.stopsForTracer(fault) {
		return
	}
	if p.signals.catches(fault.Signal) && !p.signals.blocked.Has(fault.Signal) && p.catch(fault) == nil {
		return
	}
	p.Task.ReportFault(fault)
	p.Terminate(Status{Signal: fault.Signal})
}

// deliver acts on the first signal that is pending and not blocked.
func (p *Process) deliver() {
	info := p.signals.dequeue(p.signals.deliverable().First())
	switch signal := info.Signal; {
	case p.stopsForTracer(info):
	case p.signals.catches(signal):
		if err := p.catch(info); err != nil {
			p.Raise(SignalInfo{Signal: unix.SIGSEGV, Cause: "no stack for the handler of " + signal.String() + ": " + err.Error()})
		}
	case !stopSignals.Has(signal):
		p.Terminate(Status{Signal: signal})
	case signal == unix.SIGSTOP || !p.table.orphaned(p.Group):
		p.stop(signal)
	}
}

// catch sends a process to its handler.
func (p *Process) catch(info SignalInfo) error {
	s, signal := &p.signals, info.Signal
	a := s.actions[signal]
	if err := p.Task.PushSignalFrame(info, a); err != nil {
		s.actions[unix.SIGSEGV] = Action{}
		return err
	}
	// System V and POSIX both exempt these two.
	if a.Flags&ResetHandler != 0 && signal != unix.SIGILL && signal != unix.SIGTRAP {
		s.actions[signal] = Action{}
	}
	if a.Flags&(NoDefer|ResetHandler) == 0 {
		a.Mask |= signal.Set()
	}
	s.suspended = false
	s.setMask(s.blocked | a.Mask)
	p.emitSignal(event.Caught, signal)
	return nil
}

// stop stops a process that is not in the processor, and tells its parent.
func (p *Process) stop(signal unix.Signal) {
	p.stopped, p.status, p.unreported = true, Status{Signal: signal, Stopped: true}, true
	p.emitSignal(event.Stopped, signal)
	if parent := p.table.Find(p.Parent); parent != nil && parent.signals.actions[unix.SIGCLD].Flags&NoChildStop == 0 {
		parent.post(p.ChildInfo())
	}
	p.table.Wake(wait.Child)
}

func (p *Process) resume() {
	p.stopped, p.unreported = false, false
	p.emit(event.Continued, "", 0)
}
