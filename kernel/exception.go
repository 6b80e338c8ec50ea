package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/ieee"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

// The codes that come with a fault's signal.
const (
	codeIllegal    = 1
	codePrivileged = 2
	codeOverflow   = 0x80000001
	codeZeroDivide = 0x80000002
	codeBounds     = 0x80000003
)

// fault is an exception that the kernel could not put right.
type fault struct {
	signal  abi.Signal   `state:"signal"`
	code    uint32       `state:"code"`
	address addr.Logical `state:"address"`
	cause   string       `state:"cause"`
}

// exception deals with what the processor has just raised. The process's
// context is saved.
func (k *Kernel) exception(p *process) {
	x := &p.context
	switch v := k.cpu.Vector(); v {
	case trapBCS, trapSystem, trapLocal:
		k.syscall(p, v)
	case trapSignalReturn:
		k.returnFromSignal(p)
	case m88k.Interrupt:
		if x.SNIP&m88k.V == 0 {
			x.Skip()
		}
	case trapSyncCaches:
		k.vm.SyncCaches()
	case m88k.InstructionAccess:
		if x.SXIP.Address() == handlerReturn {
			k.returnFromHandler(p)
		} else {
			k.pageFault(p, k.code, cmmu.Request{Address: x.SXIP.Address()})
		}
	case m88k.DataAccess:
		k.pageFault(p, k.data, k.cpu.FaultedAccess())
	default:
		if f := p.complete(v); f.signal != 0 {
			k.raise(p, f)
		}
	}
}

// complete finishes what the chip leaves to software, or says why it cannot.
func (p *process) complete(v m88k.Vector) fault {
	x := &p.context
	word, _ := p.instruction()
	switch {
	case v == m88k.IllegalDivide:
		reason, ok := x.FinishDivide(word)
		if ok {
			return fault{}
		}
		if reason == m88k.IntegerOverflow {
			return p.complete(reason)
		}
		fallthrough
	case v == trapZeroDivide:
		return fault{signal: abi.SIGFPE, code: codeZeroDivide, cause: "integer division by zero"}
	case v == m88k.FloatPrecise || v == m88k.FloatImprecise:
		enabled, ok := x.FinishFloat(word)
		if !ok {
			return fault{signal: abi.SIGILL, code: codeIllegal, cause: "unimplemented or privileged floating-point instruction"}
		}
		if enabled == 0 {
			return fault{}
		}
		return fault{signal: abi.SIGFPE, code: uint32(enabled), cause: floatCause(enabled)}
	case v == m88k.IntegerOverflow:
		return fault{signal: abi.SIGFPE, code: codeOverflow, cause: v.String()}
	case v == m88k.BoundsCheck:
		return fault{signal: abi.SIGFPE, code: codeBounds, cause: v.String()}
	case v == m88k.MisalignedAccess:
		a := m88k.EffectiveAddress(isa.Decode(word), &x.R)
		return fault{signal: abi.SIGBUS, address: a, cause: fmt.Sprintf("misaligned access to %v", a)}
	case v == m88k.PrivilegeViolation:
		return fault{signal: abi.SIGILL, code: codePrivileged, cause: v.String()}
	case v < m88k.FirstUserTrap:
		return fault{signal: abi.SIGILL, code: codeIllegal, cause: v.String()}
	case v >= trapFirstDebug:
		return fault{signal: abi.SIGTRAP, code: uint32(v), cause: v.String()}
	default:
		return fault{signal: abi.SIGSYS, code: uint32(v), cause: v.String() + " is not a system call"}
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

// instruction returns the word that raised the exception.
func (p *process) instruction() (word uint32, ok bool) {
	var data [4]byte
	ok = p.space.Peek(p.context.SXIP.Address(), data[:])
	return binary.BigEndian.Uint32(data[:]), ok
}

func (k *Kernel) pageFault(p *process, unit *cmmu.CMMU, r cmmu.Request) {
	err := p.space.Resolve(r.Address, r.Write)
	// A handler that mends the fault returns to the instruction too.
	p.context.Retry()
	if err == nil {
		return
	}
	f := fault{signal: abi.SIGSEGV, address: r.Address}
	switch {
	case errors.Is(err, vm.NoMemory):
		if k.killLargest(p) {
			return
		}
		f.signal = abi.SIGKILL
	case errors.Is(err, vm.PastEnd), errors.Is(err, vm.IOError), errors.Is(err, vm.BusError):
		f.signal = abi.SIGBUS
	}
	access := "load from"
	if unit == k.code {
		access = "fetch from"
	} else if r.Write {
		access = "store to"
	}
	if refused, ok := errors.AsType[*vm.Fault](err); ok {
		err = refused.Refusal
	}
	f.cause = fmt.Sprintf("%s %v: %v; %s", access, r.Address, err, refusal(unit.LookupTables(r)))
	k.raise(p, f)
}

// killLargest frees memory for a process that has run out, by ending one that
// holds more. It reports whether there was one.
func (k *Kernel) killLargest(needy *process) bool {
	largest := needy
	for _, p := range k.processes {
		if !p.zombie && p.pid != firstPID && !p.call.inDriver() && p.space.Footprint() > largest.space.Footprint() {
			largest = p
		}
	}
	if largest != needy {
		k.warnOnce(fmt.Sprintf("%v killed by SIGKILL: memory and swap are full", largest))
		k.terminate(largest, waitStatus(abi.SIGKILL))
	}
	return largest != needy
}

// refusal names the descriptor at which a table search ended.
func refusal(w cmmu.Walk) string {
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

// raise tells of a fault. Acting on it is a later step, so that a debugger that
// pauses at the event finds the process as it was.
func (k *Kernel) raise(p *process, f fault) {
	p.fault = f
	k.announce(p, event.Signalled, f.signal.String(), int(f.signal))
}

// deliverFault sends a fault's signal. It cannot be blocked or ignored, as the
// program would only fault again.
func (k *Kernel) deliverFault(p *process) {
	f := p.fault
	if p.fault = (fault{}); k.stopsForTracer(p, f) {
		return
	}
	if p.signals.catches(f.signal) && !p.signals.blocked.Has(f.signal) && k.catch(p, f) == nil {
		return
	}
	pc := p.context.SXIP.Address()
	where := pc.String()
	if name := p.program.symbols.Describe(pc); name != "" {
		where += " <" + name + ">"
	}
	if word, ok := p.instruction(); ok {
		where += ": " + strings.Join(strings.Fields(isa.Disassemble(word, pc)), " ")
	}
	report := fmt.Sprintf("%v killed by %v at %s: %s", p, f.signal, where, f.cause)
	if p.pid == firstPID {
		k.log.Error(report)
	} else {
		k.warnOnce(report)
	}
	k.terminate(p, waitStatus(f.signal))
}
