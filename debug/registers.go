package debug

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/kernel"
	"aviion/mmu/cmmu"
)

// Registers are those that every program has.
type Registers struct {
	R [32]uint32
	// PC is the instruction that runs next, or the trap of a call that has not
	// returned. After follows it, and differs from PC+4 in a delay slot.
	PC, After  addr.Logical
	PSR        m88k.PSR
	FPSR, FPCR uint32
}

// Registers returns a process's registers, or for 0 those of what is running.
func (d *Debugger) Registers(pid int) (r Registers, err error) {
	if pid != 0 || !d.cpuHasContext() {
		if pid == 0 {
			pid = d.m.Kernel().CurrentPID()
		}
		p, err := d.process(pid)
		return registersOf(p), err
	}
	cpu := d.processor().CPU
	r = Registers{PSR: cpu.PSR(), FPSR: cpu.FloatControl(m88k.FPSR), FPCR: cpu.FloatControl(m88k.FPCR)}
	_, r.PC, r.After = cpu.Pipeline()
	for n := range r.R {
		r.R[n] = cpu.Register(uint8(n))
	}
	return r, nil
}

func registersOf(p kernel.ProcessInfo) Registers {
	x := p.Context
	switch {
	case !p.InProcessor && (p.InCall || p.Space == nil):
		x.Retry()
	case x.SNIP&m88k.V == 0:
		x.Skip()
	}
	return Registers{x.R, x.SNIP.Address(), x.SFIP.Address(), x.PSR, x.FPSR, x.FPCR}
}

func (d *Debugger) resumeAddress(pid int) addr.Logical {
	r, _ := d.Registers(pid)
	return r.PC
}

// controlNames returns the names of the control registers, by number.
func controlNames() []string {
	return strings.Fields("pid psr epsr ssbr sxip snip sfip vbr dmt0 dmd0 dma0 dmt1 dmd1 dma1 dmt2 dmd2 dma2 sr0 sr1 sr2 sr3")
}

// RegisterNames returns the names that may follow $ in an expression.
func RegisterNames() []string {
	names := append(strings.Fields("pc sp fp fpsr fpcr count process processor sapr uapr pfsr pfar"), controlNames()...)
	for n := range 32 {
		names = append(names, fmt.Sprint("r", n))
	}
	return names
}

// generalNumber returns which general register a name is, if any.
func generalNumber(name string) (uint8, bool) {
	switch name {
	case "fp":
		return 30, true
	case "sp":
		return 31, true
	}
	digits, ok := strings.CutPrefix(name, "r")
	n, err := strconv.ParseUint(digits, 10, 5)
	return uint8(n), ok && err == nil
}

// Register returns the value of one of RegisterNames.
func (d *Debugger) Register(name string) (int64, bool) {
	r, _ := d.Registers(0)
	if n, ok := generalNumber(name); ok {
		return int64(r.R[n]), true
	}
	switch name {
	case "pc":
		return int64(r.PC), true
	case "psr":
		return int64(r.PSR), true
	case "fpsr":
		return int64(r.FPSR), true
	case "fpcr":
		return int64(r.FPCR), true
	case "count":
		return int64(d.Count()), true
	case "process":
		return int64(d.pid()), true
	case "processor":
		return int64(d.cpu.current), true
	case "sapr":
		return int64(d.areaPointer(event.DataUnit, addr.Supervisor)), true
	case "uapr":
		return int64(d.areaPointer(event.DataUnit, addr.User)), true
	case "pfsr":
		return int64(d.peek(d.processor().Data.Base() + cmmu.PFSR)), true
	case "pfar":
		return int64(d.peek(d.processor().Data.Base() + cmmu.PFAR)), true
	}
	n := slices.Index(controlNames(), name)
	return int64(d.processor().CPU.Control(m88k.CR(n))), n >= 0
}
