package kernel

import (
	"slices"

	"aviion/cpu/m88k"
	"aviion/internal/debuginfo"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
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
	Modules debuginfo.Modules // those that have debug information
	// Dynamic tells that the program is dynamically linked.
	Dynamic bool
	Space   *vm.Space // nil for a zombie
}

// Processes lists the processes, oldest first. It changes nothing.
func (k *Kernel) Processes() (all []ProcessInfo) {
	for _, p := range k.procs.All() {
		all = append(all, k.inspect(p))
	}
	return all
}

// Current returns the process that last had the processor, if there is one. It
// changes nothing.
func (k *Kernel) Current() (_ ProcessInfo, ok bool) {
	if k.procs.Current() == nil {
		return ProcessInfo{}, false
	}
	return k.inspect(k.procs.Current()), true
}

// CurrentPID is a quick Current. It returns 0 if there is no process.
func (k *Kernel) CurrentPID() int {
	if k.procs.Current() == nil {
		return 0
	}
	return k.procs.Current().PID
}

func (k *Kernel) inspect(p *proc.Process) ProcessInfo {
	t, current := sys.TaskOf(p), p == k.procs.Current()
	info := ProcessInfo{
		PID: p.PID, Parent: p.Parent, Group: p.Group, UID: p.UID.Effective, Name: p.Name, State: k.stateOf(p),
		Current: current, InProcessor: current && k.procs.Loaded(), InCall: p.Call.Active,
		Context: p.Registers, Symbols: t.Program.Symbols, Modules: t.Program.Modules, Dynamic: t.Program.Dynamic != nil, Space: t.Space,
	}
	if info.InProcessor {
		info.Context = k.procs.LiveRegisters()
	}
	return info
}

func (k *Kernel) stateOf(p *proc.Process) string {
	switch {
	case p.Zombie():
		return "a zombie"
	case p.Stopped():
		return "stopped"
	case p.Call.Active && p.Call.Retried:
		t := sys.TaskOf(p)
		return "waiting in " + t.ABI().CallName(t)
	case p == k.procs.Current():
		return "running"
	default:
		return "runnable"
	}
}

// CallNames lists the system calls, in order of name.
func (k *Kernel) CallNames() (names []string) {
	for _, abi := range k.sys.ABIs {
		names = append(names, abi.CallNames()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// SignalNames lists the signals, as events name them.
func (*Kernel) SignalNames() (names []string) {
	for s := unix.Signal(1); s.Valid(); s++ {
		names = append(names, s.String())
	}
	return names
}
