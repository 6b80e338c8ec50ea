package proc

import (
	"aviion/cpu/m88k"
	"aviion/kernel/internal/unix"
)

// tracing is the state of a process whose parent is its debugger.
type tracing struct {
	on       bool        `state:"on"`
	stepping bool        `state:"stepping"` // it takes SIGTRAP after one instruction
	held     SignalInfo  `state:"held"`     // what it has stopped for
	passed   unix.Signal `state:"passed"`   // the signal that the parent has let through
}

func (t *tracing) intercepts(signal unix.Signal) bool {
	return t.on && signal != unix.SIGKILL && signal != t.passed
}

// stopsForTracer stops a traced process at a signal, unless its parent has seen it.
func (p *Process) stopsForTracer(info SignalInfo) bool {
	t := &p.tracing
	if !t.intercepts(info.Signal) {
		t.passed = 0
		return false
	}
	t.held, t.stepping = info, false
	p.stop(info.Signal)
	return true
}

// finishStep ends a step once its instruction is complete. One that a page fault has put back is not.
func (p *Process) finishStep(stop m88k.Stop) {
	v := p.table.config.CPU.Vector()
	if stop == m88k.StopException && (v == m88k.InstructionAccess || v == m88k.DataAccess || v == m88k.Interrupt) || p.Call.Active {
		return
	}
	p.tracing.stepping = false
	if p.fault.Signal == 0 {
		p.Post(unix.SIGTRAP)
	}
}

// TraceMe makes the process's parent its debugger.
func (p *Process) TraceMe() error {
	if p.Parent == InitPID { // nobody could continue it
		return unix.EPERM
	}
	p.tracing.on = true
	return nil
}

// Attach makes the process the debugger of a child, which it stops.
func (p *Process) Attach(pid int) error {
	child := p.table.Find(pid)
	switch {
	case child == nil || child.zombie:
		return unix.ESRCH
	case child.Parent != p.PID, !p.Privileged() && (child.UID != p.UID || child.GID != p.GID):
		return unix.EPERM
	case child.tracing.on:
		return unix.EBUSY
	}
	child.tracing.on = true
	if child.stopped {
		child.unreported = true
	} else {
		child.Post(unix.SIGSTOP)
	}
	return nil
}

// Detach ends the tracing of a process that has been continued.
func (p *Process) Detach() { p.tracing = tracing{} }

// Tracee returns a traced child that is stopped.
func (p *Process) Tracee(pid int) (*Process, error) {
	child := p.table.Find(pid)
	if child == nil || child.Parent != p.PID || !child.tracing.on || !child.stopped {
		return nil, unix.ESRCH
	}
	return child, nil
}

// ContinueTracee lets a Tracee go on, with a signal unless that is 0.
func (p *Process) ContinueTracee(signal unix.Signal, step bool) {
	held := p.tracing.held
	p.tracing = tracing{on: true, stepping: step, passed: signal}
	p.resume()
	switch {
	case signal == 0:
	case signal == held.Signal && held.Cause != "":
		p.fault = held
	case p.signals.ignores(signal):
		p.tracing.passed = 0
	case signal == held.Signal:
		p.post(held)
	default:
		p.Post(signal)
	}
}
