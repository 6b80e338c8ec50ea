package kernel

import (
	"slices"

	"aviion/cpu/m88k"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
	"aviion/object"
)

// ProcessInfo is a process as a debugger sees it.
type ProcessInfo struct {
	PID, Parent, Group int
	UID                uint32
	Name               string // the program's, and not yet escaped
	// State is "running", "runnable", "stopped", "a zombie", or "waiting in" and a call.
	State   string
	Current bool
	// InProcessor tells that the registers are the processor's own, and may be set there.
	InProcessor bool
	// InCall tells that it is in a system call, whose trap SXIP points to.
	InCall  bool
	Context m88k.Context
	Symbols object.Symbols
	Space   *vm.Space // nil for a zombie
}

// Processes lists the processes, oldest first. It changes nothing.
func (k *Kernel) Processes() (all []ProcessInfo) {
	for _, p := range k.processes {
		all = append(all, k.inspect(p))
	}
	return all
}

// Current returns the process that last had the processor, if there is one. It
// changes nothing.
func (k *Kernel) Current() (_ ProcessInfo, ok bool) {
	if k.current == nil {
		return ProcessInfo{}, false
	}
	return k.inspect(k.current), true
}

// CurrentPID is a quick Current. It returns 0 if there is no process.
func (k *Kernel) CurrentPID() int {
	if k.current == nil {
		return 0
	}
	return k.current.pid
}

func (k *Kernel) inspect(p *process) ProcessInfo {
	info := ProcessInfo{
		PID: p.pid, Parent: p.parent, Group: p.group, UID: p.user.effective, Name: p.name, State: k.stateOf(p),
		Current: p == k.current, InProcessor: p == k.current && k.loaded, InCall: p.call.active,
		Context: p.context, Symbols: p.program.symbols, Space: p.space,
	}
	if info.InProcessor {
		info.Context = k.liveContext()
	}
	return info
}

func (k *Kernel) stateOf(p *process) string {
	switch {
	case p.zombie:
		return "a zombie"
	case p.stopped:
		return "stopped"
	case p.call.active && p.call.retried:
		return "waiting in " + k.syscalls.find(p.call.number).Name
	case p == k.current:
		return "running"
	default:
		return "runnable"
	}
}

// CallNames lists the system calls, in order of name.
func (k *Kernel) CallNames() (names []string) {
	for _, t := range tables(k.system) {
		for _, call := range t.calls {
			names = append(names, call.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// SignalNames lists the signals, as events name them.
func (*Kernel) SignalNames() (names []string) {
	for s := abi.Signal(1); s.Valid(); s++ {
		names = append(names, s.String())
	}
	return names
}
