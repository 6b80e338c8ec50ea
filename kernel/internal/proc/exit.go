package proc

import (
	"slices"

	"aviion/clock"
	"aviion/event"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// Status is how a process has ended or stopped.
type Status struct {
	Code    uint8       `state:"Code"`   // that it exited with
	Signal  unix.Signal `state:"Signal"` // that killed or stopped it, or 0
	Stopped bool        `state:"Stopped"`
}

// The codes of SIGCLD.
const (
	childExited  = 1
	childKilled  = 2
	childStopped = 5
)

// Status returns what wait reports of the process.
func (p *Process) Status() Status { return p.status }

// ChildInfo returns the same as a siginfo.
func (p *Process) ChildInfo() SignalInfo {
	info := SignalInfo{Signal: unix.SIGCLD, Code: childExited, PID: p.PID, UID: p.UID.Real, Status: uint32(p.status.Code), Used: p.Used}
	if p.status.Stopped {
		info.Code, info.Status = childStopped, uint32(p.status.Signal)
	} else if p.status.Signal != 0 {
		info.Code, info.Status = childKilled, uint32(p.status.Signal)
	}
	return info
}

// Terminate ends a process that is not in the processor.
func (p *Process) Terminate(status Status) {
	t := p.table
	if status.Signal != 0 {
		p.emitSignal(event.Killed, status.Signal)
	} else {
		p.emit(event.Exited, "", int(status.Code))
	}
	p.Task.Account(status)
	anchored := p.anchoredGroups()
	p.Release()
	p.status, p.unreported = status, true
	if p.PID == FirstPID {
		t.config.FirstEnded(status)
		return
	}
	for _, child := range slices.Clone(t.processes) {
		if child.Parent != p.PID {
			continue
		}
		child.Parent = InitPID
		if child.tracing.on { // as in System V
			child.Post(unix.SIGKILL)
		}
		if child.zombie {
			t.reap(child)
		}
	}
	t.hangUpOrphans(anchored)
	parent := t.Find(p.Parent)
	if parent == nil || parent.signals.disownsChildren() {
		t.reap(p)
	}
	if parent != nil {
		parent.post(p.ChildInfo())
		t.Wake(wait.Child)
	}
}

// Release gives back all that a process holds, and leaves a zombie.
func (p *Process) Release() {
	p.zombie, p.stopped, p.waits, p.timers = true, false, 0, [timerKinds]timer{}
	p.Task.Release()
}

func (t *Table) reap(p *Process) {
	t.processes = slices.DeleteFunc(t.processes, func(other *Process) bool { return other == p })
}

// WaitOptions are those of waitid.
type WaitOptions struct{ Exited, Stopped, NoHang, NoReap bool }

// Wait returns a selected child that has something to report. With NoHang that may be nil.
func (p *Process) Wait(selected Selector, options WaitOptions) (*Process, error) {
	found := false
	for _, child := range p.table.processes {
		if child.Parent != p.PID || !selected(child) {
			continue
		}
		found = true
		if !child.unreported || child.zombie && !options.Exited || child.stopped && !child.tracing.on && !options.Stopped {
			continue
		}
		if !options.NoReap {
			child.unreported = false
			if child.zombie {
				p.ChildrenUsed += child.Used + child.ChildrenUsed
				p.table.reap(child)
			}
		}
		return child, nil
	}
	switch {
	case !found:
		return nil, unix.ECHILD
	case options.NoHang:
		return nil, nil
	default:
		return nil, wait.On(wait.Child)
	}
}

// TicksPerSecond is CLK_TCK, the unit of times(2).
const TicksPerSecond = 100

// ClockTicks converts a time to that unit.
func ClockTicks(t clock.Ticks) uint32 { return uint32(t / (clock.Second / TicksPerSecond)) }
