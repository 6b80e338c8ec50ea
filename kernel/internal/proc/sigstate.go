package proc

import (
	"slices"

	"aviion/addr"
	"aviion/clock"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/wait"
)

// The handlers that are not addresses.
const (
	SigDefault addr.Logical = 0
	SigIgnore  addr.Logical = 1
)

// The flags of an Action. The BCS has the first; the others are SVR4's.
const (
	NoChildStop  = 0x1
	OnStack      = 0x10000
	ResetHandler = 0x20000
	Restart      = 0x40000
	NoDefer      = 0x100000
	NoChildWait  = 0x200000
)

const (
	// Uncatchable are the signals that cannot be caught, blocked or ignored.
	Uncatchable unix.SignalSet = 1<<(64-unix.SIGKILL) | 1<<(64-unix.SIGSTOP)

	stopSignals    unix.SignalSet = 1<<(64-unix.SIGSTOP) | 1<<(64-unix.SIGTSTP) | 1<<(64-unix.SIGTTIN) | 1<<(64-unix.SIGTTOU)
	defaultIgnored unix.SignalSet = 1<<(64-unix.SIGCLD) | 1<<(64-unix.SIGPWR) | 1<<(64-unix.SIGWINCH) |
		1<<(64-unix.SIGCONT) | 1<<(64-unix.SIGURG) | 1<<(64-unix.SIGIO)
)

// Action is a struct sigaction.
type Action struct {
	Handler addr.Logical   `state:"Handler"`
	Mask    unix.SignalSet `state:"Mask"`
	Flags   uint32         `state:"Flags"`
	// Function tells that the handler is a C function, and not a library's trampoline,
	// so the kernel must save the registers.
	Function bool `state:"Function"`
}

// The codes that come with a fault's signal.
const (
	CodeIllegal    = 1
	CodePrivileged = 2
	CodeOverflow   = 0x80000001
	CodeZeroDivide = 0x80000002
	CodeBounds     = 0x80000003
)

// SignalInfo is a siginfo: a signal, and where it came from.
type SignalInfo struct {
	Signal unix.Signal `state:"Signal"`
	Code   uint32      `state:"Code"`
	// A fault has a Cause, in words for the user, and perhaps an Address.
	Address addr.Logical `state:"Address"`
	Cause   string       `state:"Cause"`
	// The sender, or for SIGCLD the child.
	PID    int         `state:"PID"`
	UID    uint32      `state:"UID"`
	Status uint32      `state:"Status"`
	Used   clock.Ticks `state:"Used"`
}

// signals is one process's part in signalling. No ignored signal is pending unless it is blocked.
type signals struct {
	pending unix.SignalSet             `state:"pending"`
	blocked unix.SignalSet             `state:"blocked"`
	senders []SignalInfo               `state:"senders"` // of the pending signals that have one
	actions [unix.MaxSignal + 1]Action `state:"actions"`
	// While sigsuspend waits, previous is the mask to go back to.
	suspended bool           `state:"suspended"`
	previous  unix.SignalSet `state:"previous"`
	stack     SignalStack    `state:"stack"`
}

// SignalStack is the one that sigaltstack sets. Its Size is 0 if there is none.
type SignalStack struct {
	Base uint32 `state:"Base"`
	Size uint32 `state:"Size"`
}

// Contains reports whether a stack pointer is on the stack.
func (s SignalStack) Contains(sp uint32) bool { return sp-s.Base < s.Size }

func (s *signals) deliverable() unix.SignalSet { return s.pending &^ s.blocked }

func (s *signals) catches(signal unix.Signal) bool { return s.actions[signal].Handler > SigIgnore }

func (s *signals) ignores(signal unix.Signal) bool {
	handler := s.actions[signal].Handler
	return handler == SigIgnore || handler == SigDefault && defaultIgnored.Has(signal)
}

// wouldAct reports whether a signal sent now would have any effect.
func (s *signals) wouldAct(signal unix.Signal) bool {
	return !s.ignores(signal) && !s.blocked.Has(signal)
}

func (s *signals) disownsChildren() bool {
	a := s.actions[unix.SIGCLD]
	return a.Handler == SigIgnore || a.Flags&NoChildWait != 0
}

func (s *signals) setMask(blocked unix.SignalSet) {
	s.blocked = blocked &^ Uncatchable
	for rest := s.deliverable(); rest != 0; rest &^= rest.First().Set() {
		if s.ignores(rest.First()) {
			s.pending &^= rest.First().Set()
		}
	}
}

// enqueue makes a signal pending. Of several senders, the first is remembered.
func (s *signals) enqueue(info SignalInfo) {
	if s.pending.Has(info.Signal) {
		return
	}
	s.dequeue(info.Signal) // the sender of one that was discarded
	s.pending |= info.Signal.Set()
	if info.PID != 0 {
		s.senders = append(s.senders, info)
	}
}

func (s *signals) dequeue(signal unix.Signal) SignalInfo {
	s.pending &^= signal.Set()
	for i, info := range s.senders {
		if info.Signal == signal {
			s.senders = slices.Delete(s.senders, i, i+1)
			return info
		}
	}
	return SignalInfo{Signal: signal}
}

// resetHandlers is what exec does.
func (s *signals) resetHandlers() {
	for i, a := range s.actions {
		if a.Handler != SigIgnore {
			s.actions[i] = Action{}
		}
	}
	s.stack = SignalStack{}
	s.setMask(s.blocked)
}

// Action returns what is done with a valid signal.
func (p *Process) Action(signal unix.Signal) Action { return p.signals.actions[signal] }

// SetAction is the half of sigaction(2) that sets.
func (p *Process) SetAction(signal unix.Signal, a Action) error {
	if !signal.Valid() || Uncatchable.Has(signal) {
		return unix.EINVAL
	}
	s := &p.signals
	s.actions[signal] = a
	if s.ignores(signal) {
		s.pending &^= signal.Set()
	}
	// System V's signal(2) tells of the children that have ended already.
	if signal == unix.SIGCLD && s.catches(signal) && a.Flags&ResetHandler != 0 {
		for _, child := range p.table.processes {
			if child.Parent == p.PID && child.zombie {
				p.post(child.ChildInfo())
			}
		}
	}
	return nil
}

// Pending returns the signals that have been sent and not delivered.
func (p *Process) Pending() unix.SignalSet { return p.signals.pending }

// Mask returns the blocked signals.
func (p *Process) Mask() unix.SignalSet { return p.signals.blocked }

// SetMask sets them.
func (p *Process) SetMask(blocked unix.SignalSet) { p.signals.setMask(blocked) }

// ResumeMask returns what is to be blocked when a handler has returned.
func (p *Process) ResumeMask() unix.SignalSet {
	if p.signals.suspended {
		return p.signals.previous
	}
	return p.signals.blocked
}

// Suspend is sigsuspend(2).
func (p *Process) Suspend(mask unix.SignalSet) error {
	if s := &p.signals; !s.suspended {
		s.suspended, s.previous = true, s.blocked
		s.setMask(mask)
	}
	return wait.On(wait.Signal)
}

// EndSuspend puts back the mask that Suspend replaced, for a call that ends with no signal.
func (p *Process) EndSuspend() {
	if s := &p.signals; s.suspended {
		s.suspended = false
		s.setMask(s.previous)
	}
}

// SignalStack returns the alternate stack.
func (p *Process) SignalStack() SignalStack { return p.signals.stack }

// SetSignalStack sets it, or with nil disables it.
func (p *Process) SetSignalStack(stack *SignalStack) error {
	const leastSize = 1024
	switch {
	case p.signals.stack.Contains(p.Registers.R[31]):
		return unix.EPERM
	case stack == nil:
		p.signals.stack = SignalStack{}
	case stack.Size < leastSize:
		return unix.ENOMEM
	default:
		p.signals.stack = *stack
	}
	return nil
}

// HandlerStack returns the stack pointer below which a handler's frame goes.
func (p *Process) HandlerStack(a Action) uint32 {
	sp, stack := p.Registers.R[31], p.signals.stack
	if a.Flags&OnStack != 0 && stack.Size != 0 && !stack.Contains(sp) {
		return stack.Base + stack.Size
	}
	return sp
}
