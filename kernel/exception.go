package kernel

import (
	"errors"
	"fmt"
	"strings"

	"aviion/cpu/m88k"
	"aviion/cpu/m88k/ieee"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// The traps that mean the same under every ABI.
const (
	trapSyncCaches m88k.Vector = 502
	trapZeroDivide m88k.Vector = 503
	trapFirstDebug m88k.Vector = 504
)

// exception deals with what the processor has just raised. The process's registers are saved.
func (k *Kernel) exception(p *proc.Process) {
	t, x, v := sys.TaskOf(p), &p.Registers, k.parts.CPU.Vector()
	if t.ABI().Trap(t, v) {
		return
	}
	switch v {
	case m88k.Interrupt:
		if x.SNIP&m88k.V == 0 {
			x.Skip()
		}
	case trapSyncCaches:
		k.parts.VM.SyncCaches()
	case m88k.InstructionAccess:
		k.pageFault(t, k.parts.Code, cmmu.Request{Address: x.SXIP.Address()})
	case m88k.DataAccess:
		k.pageFault(t, k.parts.Data, k.parts.CPU.FaultedAccess())
	default:
		if fault := complete(t, v); fault.Signal != 0 {
			p.Raise(fault)
		}
	}
}

// complete finishes what the chip leaves to software, or says why it cannot.
func complete(t *sys.Task, v m88k.Vector) proc.SignalInfo {
	x := &t.Registers
	word, _ := t.Instruction()
	switch {
	case v == m88k.IllegalDivide:
		reason, ok := x.FinishDivide(word)
		if ok {
			return proc.SignalInfo{}
		}
		if reason == m88k.IntegerOverflow {
			return complete(t, reason)
		}
		fallthrough
	case v == trapZeroDivide:
		return proc.SignalInfo{Signal: unix.SIGFPE, Code: proc.CodeZeroDivide, Cause: "integer division by zero"}
	case v == m88k.FloatPrecise || v == m88k.FloatImprecise:
		enabled, ok := x.FinishFloat(word)
		if !ok {
			return proc.SignalInfo{Signal: unix.SIGILL, Code: proc.CodeIllegal, Cause: "unimplemented or privileged floating-point instruction"}
		}
		if enabled == 0 {
			return proc.SignalInfo{}
		}
		return proc.SignalInfo{Signal: unix.SIGFPE, Code: uint32(enabled), Cause: floatCause(enabled)}
	case v == m88k.IntegerOverflow:
		return proc.SignalInfo{Signal: unix.SIGFPE, Code: proc.CodeOverflow, Cause: v.String()}
	case v == m88k.BoundsCheck:
		return proc.SignalInfo{Signal: unix.SIGFPE, Code: proc.CodeBounds, Cause: v.String()}
	case v == m88k.MisalignedAccess:
		a := m88k.EffectiveAddress(isa.Decode(word), &x.R)
		return proc.SignalInfo{Signal: unix.SIGBUS, Address: a, Cause: fmt.Sprintf("misaligned access to %v", a)}
	case v == m88k.PrivilegeViolation:
		return proc.SignalInfo{Signal: unix.SIGILL, Code: proc.CodePrivileged, Cause: v.String()}
	case v < m88k.FirstUserTrap:
		return proc.SignalInfo{Signal: unix.SIGILL, Code: proc.CodeIllegal, Cause: v.String()}
	case v >= trapFirstDebug:
		return proc.SignalInfo{Signal: unix.SIGTRAP, Code: uint32(v), Cause: v.String()}
	default:
		return proc.SignalInfo{Signal: unix.SIGSYS, Code: uint32(v), Cause: v.String() + " is not a system call"}
	}
}

func floatCause(flags ieee.Flags) string {
	var names []string
	for bit, name := range [...]string{"inexact result", "overflow", "underflow", "division by zero", "invalid operation"} {
		if flags&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return "floating-point " + strings.Join(names, " and ")
}

var errNoSwapForStack = errors.New("no swap is left to reserve for the stack")

func (k *Kernel) pageFault(t *sys.Task, unit *cmmu.CMMU, r cmmu.Request) {
	err := errNoSwapForStack
	if t.CanGrowStack(r.Address) {
		err = t.Space.Resolve(r.Address, r.Write)
	}
	// A handler that fixes the fault returns to the instruction too.
	t.Registers.Retry()
	if err == nil {
		return
	}
	f := proc.SignalInfo{Signal: unix.SIGSEGV, Address: r.Address}
	switch {
	case errors.Is(err, vm.NoMemory):
		if k.killLargest(t) {
			return
		}
		f.Signal = unix.SIGKILL
	case errors.Is(err, vm.PastEnd), errors.Is(err, vm.IOError), errors.Is(err, vm.BusError):
		f.Signal = unix.SIGBUS
	}
	access := "load from"
	if unit == k.parts.Code {
		access = "fetch from"
	} else if r.Write {
		access = "store to"
	}
	if refused, ok := errors.AsType[*vm.Fault](err); ok {
		err = refused.Refusal
	}
	f.Cause = fmt.Sprintf("%s %v: %v; %s", access, r.Address, err, describeWalk(unit.LookupTables(r)))
	t.Raise(f)
}

// killLargest frees memory for a process that has run out, by ending one that
// holds more. It reports whether there was one.
func (k *Kernel) killLargest(needy *sys.Task) bool {
	largest := needy
	for _, p := range k.procs.All() {
		if t := sys.TaskOf(p); !p.Zombie() && p.PID != proc.FirstPID && !p.Call.InDriver() && t.Space.Footprint() > largest.Space.Footprint() {
			largest = t
		}
	}
	if largest != needy {
		k.sys.WarnOnce(fmt.Sprintf("%v killed by SIGKILL: memory and swap are full", largest.Process))
		largest.Terminate(proc.Status{Signal: unix.SIGKILL})
	}
	return largest != needy
}

// describeWalk names the descriptor at which a table search ended.
func describeWalk(w cmmu.Walk) string {
	last := w.Steps[len(w.Steps)-1]
	if w.Fault == event.WriteViolation {
		for _, step := range w.Steps[1:] {
			if cmmu.Descriptor(step.Value)&cmmu.WriteProtect != 0 {
				last = step
			}
		}
	}
	flags := cmmu.Descriptor(last.Value).Flags()
	if cmmu.Descriptor(last.Value)&cmmu.Valid == 0 {
		flags = "not valid"
	}
	text := fmt.Sprintf("the %v at %v is 0x%08x (%s)", last.Stage, last.Address, last.Value, flags)
	if w.Fault == event.NoFault {
		return text
	}
	return fmt.Sprintf("%v: %s", w.Fault, text)
}
