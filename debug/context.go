package debug

import (
	"fmt"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/internal/input"
	"aviion/kernel"
	"aviion/mmu/cmmu"
)

// Location is where the machine is.
type Location struct {
	Count uint64
	// PID is the process that is running or that a driver is working for, or 0.
	PID   int
	Space addr.Space
	Line
	// Waiting says that nothing can run until time passes or input comes.
	Waiting bool
	// Interrupt says that the next step takes an interrupt, and not the instruction.
	Interrupt bool
	Ended     bool
}

// Location returns where the machine is now.
func (d *Debugger) Location() Location {
	r, _ := d.Registers(0)
	return Location{
		Count: d.Count(), PID: d.pid(), Space: r.PSR.Space(), Line: d.line(logical(r.PC, r.PSR.Space(), 0)),
		Waiting: d.waiting(), Interrupt: d.interruptNext(), Ended: d.end.Final(),
	}
}

// holding reports whether the processor's registers are some code's, and not what
// the Go kernel has left there.
func (d *Debugger) holding() bool {
	k := d.m.Kernel()
	if k == nil {
		return true
	}
	if _, driver := k.Drivers().InProcessor(); driver {
		return !d.end.Final()
	}
	p, ok := k.Current()
	return ok && p.InProcessor
}

func (d *Debugger) interruptNext() bool {
	cpu := d.m.CPU
	return !d.end.Final() && !d.waiting() && (!d.holding() || cpu.Interrupt() && cpu.PSR()&m88k.IND == 0)
}

// aboutToRun reports whether the next step is the first try of an instruction that
// can be fetched, which is when a breakpoint on it fires.
func (d *Debugger) aboutToRun() bool {
	cpu := d.m.CPU
	if d.end.Final() || d.waiting() || d.interruptNext() || d.m.Code.Lookup(d.fetch()).Fault != event.NoFault {
		return false
	}
	last, pc, _ := cpu.Pipeline()
	_, accesses := d.nextAccess()
	return last != pc || !accesses || cpu.Vector() != m88k.DataAccess
}

func (d *Debugger) fetch() cmmu.Request {
	return cmmu.Request{Address: d.m.CPU.PC(), Space: d.m.CPU.PSR().Space()}
}

// nextAccess returns the load or store that the next instruction makes, if it does.
func (d *Debugger) nextAccess() (r cmmu.Request, ok bool) {
	in := d.instructionAt(d.m.CPU.PC())
	if in.Op != isa.Ld && in.Op != isa.St && in.Op != isa.Xmem || !d.holding() {
		return r, false
	}
	registers, _ := d.Registers(0)
	r = cmmu.Request{Address: m88k.EffectiveAddress(in, &registers.R), Space: registers.PSR.Space(), Write: in.Op != isa.Ld}
	if in.Is(isa.UserSpace) {
		r.Space = addr.User
	}
	return r, true
}

// noteExceptions sets a flag at any exception, until forget is called.
func (d *Debugger) noteExceptions() (raised *bool, forget func()) {
	raised = new(bool)
	return raised, d.m.Events.Listen(event.KindException, func(event.Event) { *raised = true })
}

func (d *Debugger) pid() int {
	k := d.m.Kernel()
	if k == nil {
		return 0
	}
	if pid, ok := k.Drivers().InProcessor(); ok {
		return pid
	}
	return k.CurrentPID()
}

// process finds a process. 0 is the one whose memory the CMMUs see, or else the one
// that ran last, or else the first.
func (d *Debugger) process(pid int) (kernel.ProcessInfo, error) {
	k := d.m.Kernel()
	if k == nil {
		return kernel.ProcessInfo{}, errBoard("processes")
	}
	if active := d.m.VM().Active(); pid == 0 && active != nil {
		pid = active.Owner()
	}
	if p, ok := k.Current(); ok && (pid == 0 || pid == p.PID) {
		return p, nil
	}
	for _, p := range k.Processes() {
		if pid == 0 || p.PID == pid {
			return p, nil
		}
	}
	if pid == 0 {
		return kernel.ProcessInfo{}, fmt.Errorf("there is no process")
	}
	return kernel.ProcessInfo{}, fmt.Errorf("there is no process %d", pid)
}

func errBoard(what string) error {
	return fmt.Errorf("a bare board's %s are its guest's own affair: only the built-in kernel's can be shown", what)
}

// Process describes one of the Go kernel's processes.
type Process struct {
	PID, Parent int
	Name, State string
	Current     bool
	PC          addr.Logical
	Symbol      string
}

// Processes lists the Go kernel's processes. A board has none.
func (d *Debugger) Processes() (all []Process) {
	if d.m.Kernel() == nil {
		return nil
	}
	for _, p := range d.m.Kernel().Processes() {
		pc := registersOf(p).PC
		all = append(all, Process{p.PID, p.Parent, input.Printable(p.Name), p.State, p.Current, pc, p.Symbols.Describe(pc)})
	}
	return all
}
