package kernel

import (
	"aviion/addr"
	"aviion/event"
	"aviion/kernel/internal/abi"
)

// The handlers that are not addresses.
const (
	sigDefault addr.Logical = 0
	sigIgnore  addr.Logical = 1
)

// The flags of sigaction. The BCS has the first; the others are SVR4's.
const (
	actionNoChildStop = 0x1
	actionOnStack     = 0x10000
	actionReset       = 0x20000
	actionRestart     = 0x40000
	actionNoDefer     = 0x100000
	actionNoChildWait = 0x200000
)

const (
	uncatchable abi.SignalSet = 1<<(64-abi.SIGKILL) | 1<<(64-abi.SIGSTOP)
	stopping    abi.SignalSet = 1<<(64-abi.SIGSTOP) | 1<<(64-abi.SIGTSTP) | 1<<(64-abi.SIGTTIN) | 1<<(64-abi.SIGTTOU)
	harmless    abi.SignalSet = 1<<(64-abi.SIGCLD) | 1<<(64-abi.SIGPWR) | 1<<(64-abi.SIGWINCH) |
		1<<(64-abi.SIGCONT) | 1<<(64-abi.SIGURG) | 1<<(64-abi.SIGIO)
)

type action struct {
	handler addr.Logical  `state:"handler"`
	mask    abi.SignalSet `state:"mask"`
	flags   uint32        `state:"flags"`
	// function tells that the handler is a C function, not the BCS library's
	// trampoline, so the kernel must save the registers.
	function bool `state:"function"`
}

// signals is one process's part in signalling. No ignored signal is pending
// unless it is blocked.
type signals struct {
	pending abi.SignalSet             `state:"pending"`
	blocked abi.SignalSet             `state:"blocked"`
	actions [abi.MaxSignal + 1]action `state:"actions"`
	// While sigsuspend waits, previous is the mask to go back to.
	suspended bool          `state:"suspended"`
	previous  abi.SignalSet `state:"previous"`
	stack     signalStack   `state:"stack"`
}

// signalStack is the one that sigaltstack sets; its size is 0 if there is none.
type signalStack struct {
	base uint32 `state:"base"`
	size uint32 `state:"size"`
}

// The states of a signalStack.
const (
	stackFree = iota
	stackInUse
	stackDisabled
)

func (s signalStack) state(sp uint32) uint32 {
	switch {
	case s.size == 0:
		return stackDisabled
	case sp-s.base < s.size:
		return stackInUse
	default:
		return stackFree
	}
}

// resumeMask returns what is to be blocked when a handler has returned.
func (s *signals) resumeMask() abi.SignalSet {
	if s.suspended {
		return s.previous
	}
	return s.blocked
}

func (s *signals) deliverable() abi.SignalSet { return s.pending &^ s.blocked }

func (s *signals) catches(signal abi.Signal) bool { return s.actions[signal].handler > sigIgnore }

func (s *signals) ignores(signal abi.Signal) bool {
	handler := s.actions[signal].handler
	return handler == sigIgnore || handler == sigDefault && harmless.Has(signal)
}

// heeds reports whether a signal sent now would have any effect.
func (s *signals) heeds(signal abi.Signal) bool { return !s.ignores(signal) && !s.blocked.Has(signal) }

func (s *signals) disownsChildren() bool {
	a := s.actions[abi.SIGCLD]
	return a.handler == sigIgnore || a.flags&actionNoChildWait != 0
}

func (s *signals) setMask(blocked abi.SignalSet) {
	s.blocked = blocked &^ uncatchable
	for rest := s.deliverable(); rest != 0; rest &^= rest.First().Set() {
		if s.ignores(rest.First()) {
			s.pending &^= rest.First().Set()
		}
	}
}

// forgetHandlers is what exec does.
func (s *signals) forgetHandlers() {
	for i, a := range s.actions {
		if a.handler != sigIgnore {
			s.actions[i] = action{}
		}
	}
	s.stack = signalStack{}
	s.setMask(s.blocked)
}

// post sends a signal.
func (k *Kernel) post(p *process, signal abi.Signal) {
	s := &p.signals
	if p.zombie {
		return
	}
	if stopping.Has(signal) {
		s.pending &^= abi.SIGCONT.Set()
	}
	if signal == abi.SIGCONT || signal == abi.SIGKILL {
		if s.pending &^= stopping; p.stopped && (signal == abi.SIGKILL || !p.tracing.on) {
			k.continueProcess(p)
		}
	}
	if s.ignores(signal) && !s.blocked.Has(signal) {
		return
	}
	k.announce(p, event.Signalled, signal.String(), int(signal))
	if s.pending |= signal.Set(); !s.blocked.Has(signal) {
		p.waits = 0
		if p == k.current {
			k.unload()
		}
	}
}

func (k *Kernel) postGroup(group int, signal abi.Signal) {
	for _, p := range k.processes {
		if p.group == group {
			k.post(p, signal)
		}
	}
}

// deliver acts on the first signal that is pending and not blocked.
func (k *Kernel) deliver(p *process) {
	signal := p.signals.deliverable().First()
	p.signals.pending &^= signal.Set()
	switch {
	case k.stopsForTracer(p, fault{signal: signal}):
	case p.signals.catches(signal):
		if err := k.catch(p, fault{signal: signal}); err != nil {
			k.raise(p, fault{signal: abi.SIGSEGV, cause: "no stack for the handler of " + signal.String() + ": " + err.Error()})
		}
	case !stopping.Has(signal):
		k.terminate(p, waitStatus(signal))
	case signal == abi.SIGSTOP || !k.orphaned(p.group):
		k.suspendProcess(p, signal)
	}
}

// suspendProcess stops a process that is not in the processor, and tells its parent.
func (k *Kernel) suspendProcess(p *process, signal abi.Signal) {
	p.stopped, p.status, p.unreported = true, waitStatus(signal)<<8|statusStopped, true
	k.announce(p, event.Stopped, signal.String(), int(signal))
	if parent := k.process(p.parent); parent != nil && parent.signals.actions[abi.SIGCLD].flags&actionNoChildStop == 0 {
		k.post(parent, abi.SIGCLD)
	}
	k.wake(waitChild)
}

func (k *Kernel) continueProcess(p *process) {
	p.stopped, p.unreported = false, false
	k.announce(p, event.Continued, "", 0)
}

// interrupted reports whether a signal ends a call that has just blocked. One
// that only stops the process, or that its tracer has yet to see, does not: the
// call goes on when the process does.
func (c *Call) interrupted() bool {
	s := &c.p.signals
	if s.deliverable() == 0 || c.inDriver() {
		return false
	}
	c.p.waits = 0
	if signal := s.deliverable().First(); stopping.Has(signal) && !s.catches(signal) || c.p.tracing.intercepts(signal) {
		c.k.deliver(c.p)
		return false
	}
	return true
}

// restarts reports whether an interrupted call is to be made again.
func (c *Call) restarts() bool {
	s := &c.p.signals
	if s.deliverable() == 0 || s.suspended || c.timed {
		return false
	}
	return s.actions[s.deliverable().First()].flags&actionRestart != 0
}
