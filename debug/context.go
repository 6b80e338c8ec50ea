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
	Count     uint64
	Processor int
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
		Count: d.Count(), Processor: d.cpu.current, PID: d.pid(), Space: r.PSR.Space(), Line: d.line(logical(r.PC, r.PSR.Space(), 0)),
		Waiting: d.waiting(), Interrupt: d.interruptNext(), Ended: d.end.Final(),
	}
}

// cpuHasContext reports whether the processor's registers belong to a process
// or a driver. Otherwise they hold values left over by the Go kernel.
func (d *Debugger) cpuHasContext() bool {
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
	cpu := d.processor().CPU
	return !d.end.Final() && !d.waiting() && (!d.cpuHasContext() || cpu.Interrupt() && cpu.PSR()&m88k.IND == 0)
}

// aboutToRun reports whether the next step is the first attempt to execute an
// instruction that can be fetched. A breakpoint fires only then.
func (d *Debugger) aboutToRun() bool {
	cpu := d.processor().CPU
	if d.end.Final() || d.waiting() || d.interruptNext() || d.processor().Code.Lookup(d.fetch()).Fault != event.NoFault {
		return false
	}
	last, pc, _ := cpu.Pipeline()
	_, accesses := d.nextAccess()
	return last != pc || !accesses || cpu.Vector() != m88k.DataAccess
}

func (d *Debugger) fetch() cmmu.Request {
	return cmmu.Request{Address: d.processor().CPU.PC(), Space: d.processor().CPU.PSR().Space()}
}

// nextAccess returns the load or store that the next instruction makes, if it does.
func (d *Debugger) nextAccess() (r cmmu.Request, ok bool) {
	in := d.instructionAt(d.processor().CPU.PC())
	if in.Op != isa.Ld && in.Op != isa.St && in.Op != isa.Xmem || !d.cpuHasContext() {
		return r, false
	}
	registers, _ := d.Registers(0)
	r = cmmu.Request{Address: m88k.EffectiveAddress(in, &registers.R), Space: registers.PSR.Space(), Write: in.Op != isa.Ld}
	if in.Is(isa.UserSpace) {
		r.Space = addr.User
	}
	return r, true
}

// trackExceptions sets *raised at any exception, until cancel is called.
func (d *Debugger) trackExceptions() (raised *bool, cancel func()) {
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

// process finds a process by ID. For 0 it returns the process whose address
// space is active, or else the one that ran last, or else the first.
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
	return fmt.Errorf("the debugger knows only the built-in kernel's %s, and not those of a bare board's guest", what)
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
		all = append(all, Process{p.PID, p.Parent, input.Printable(p.Name), p.State, p.Current, pc, d.imageOf(p).symbols.Describe(pc)})
	}
	return all
}
