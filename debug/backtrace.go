package debug

import (
	"fmt"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/debug/internal/unwind"
	"aviion/event"
	"aviion/internal/debuginfo"
	"aviion/object"
)

// MaxBacktrace is the most calls that Backtrace returns.
const MaxBacktrace = 256

// Call is a function that has not yet returned.
type Call struct {
	// Address is where the function will resume, and SP is its r31 there.
	Address addr.Logical
	SP      uint32
	Symbol  string
	Space   addr.Space
	PID     int
	// Source is the line that is running, or that made the call.
	Source SourceLine
}

// StackFrame is a Call, with the registers that its variables depend on. It is valid until
// the machine moves.
type StackFrame struct {
	Call

	d         *Debugger
	thread    thread
	registers unwind.Frame
	// pc is the instruction that decides the frame's line and scope. In an outer frame it
	// is the call, which may be the last instruction of its block.
	pc       addr.Logical
	module   debuginfo.Module
	function *debuginfo.Function // nil if there is no debug information for it
	// inProcessor says that its registers are the processor's own.
	inProcessor bool
	// cfa is the caller's stack pointer, which identifies the frame. It and
	// returnAddress are 0 if no caller has been found.
	cfa           uint32
	returnAddress addr.Logical
}

// Backtrace lists the calls of a process, innermost first. A pid of 0 means the
// code that is running. A driver's calls are followed by those of the process
// that called the driver.
func (d *Debugger) Backtrace(pid int) (calls []Call, _ error) {
	frames, err := d.Stack(pid)
	for _, f := range frames {
		calls = append(calls, f.Call)
	}
	return calls, err
}

// Stack is Backtrace, with what it takes to read each call's variables.
func (d *Debugger) Stack(pid int) (frames []StackFrame, _ error) {
	r, err := d.Registers(pid)
	if err != nil {
		return nil, err
	}
	running, inDriver := d.cpuHasContext(), d.processor().CPU.PSR().Space() == addr.Supervisor
	if d.m.Kernel() == nil {
		return d.unwind(d.topFrame()), nil
	} else if pid == 0 {
		pid = d.pid()
	}
	if running && pid == d.pid() {
		frames = d.unwind(d.topFrame())
		if !inDriver || pid == 0 {
			return frames, nil
		}
		r, _ = d.Registers(pid)
	} else if x, asleep := d.m.Kernel().Drivers().Suspended(pid); asleep {
		frames = d.unwind(d.frameOf(Registers{R: x.R, PC: x.SNIP.Address(), After: x.SFIP.Address(), PSR: x.PSR}, pid))
	}
	return append(frames, d.unwind(d.frameOf(r, pid))...), nil
}

// topFrame returns the innermost frame of what is running. It does not look for its caller.
func (d *Debugger) topFrame() StackFrame {
	r, _ := d.Registers(0)
	f := d.frameOf(r, d.pid())
	f.inProcessor = d.cpuHasContext()
	return f
}

func (d *Debugger) frameOf(r Registers, pid int) StackFrame {
	t := thread{space: r.PSR.Space(), pid: pid}
	if d.m.Kernel() == nil {
		t = d.thread()
	}
	return d.newFrame(t, unwind.Start(r.PC, r.After, r.R), r.PC)
}

func (d *Debugger) newFrame(t thread, registers unwind.Frame, pc addr.Logical) StackFrame {
	f := StackFrame{d: d, thread: t, registers: registers, pc: pc}
	at := f.place(pc)
	f.module = d.moduleAt(at)
	f.function = f.module.FunctionAt(pc)
	f.Call = Call{registers.PC, registers.SP(), d.Describe(at), t.space, at.PID, f.module.RowAt(pc).Line}
	return f
}

// place returns an address in the frame's own space.
func (f *StackFrame) place(a addr.Logical) Place {
	return f.d.Resolve(logical(a, f.thread.space, f.thread.pid))
}

func (f *StackFrame) program() program { return program{f.d, f.place(0), map[addr.Logical][]byte{}} }

// unwind returns a frame and its callers in the same space.
func (d *Debugger) unwind(f StackFrame) (frames []StackFrame) {
	code := f.program()
	for {
		caller, found := f.registers.Caller(code)
		if found {
			f.cfa, f.returnAddress = caller.SP(), caller.PC
		}
		frames = append(frames, f)
		if !found || len(frames) == MaxBacktrace || d.m.Kernel() != nil && f.Space == addr.Supervisor && d.Describe(f.place(caller.PC)) == "aviion_return" {
			return frames
		}
		f = d.newFrame(f.thread, caller, code.callFor(caller.PC))
		f.Symbol = code.describeReturn(caller.PC)
	}
}

// selection is the frame that the user has chosen. The zero value is the innermost frame of what is running.
type selection struct{ pid, level int }

// Select chooses the frame in which expressions are evaluated, until the machine moves.
// Level 0 is the innermost frame of the process, or for a pid of 0 of what is running.
func (d *Debugger) Select(pid, level int) error {
	frames, err := d.Stack(pid)
	if err == nil && (level < 0 || level >= len(frames)) {
		err = fmt.Errorf("there is no stack frame %d: they are numbered from 0 to %d", level, len(frames)-1)
	}
	if err == nil {
		d.selected = selection{pid, level}
	}
	return err
}

// Selection returns what Select was last given.
func (d *Debugger) Selection() (pid, level int) { return d.selected.pid, d.selected.level }

// SelectedFrame returns the frame that Select has chosen.
func (d *Debugger) SelectedFrame() StackFrame {
	frames, _ := d.Stack(d.selected.pid)
	if len(frames) == 0 {
		return d.topFrame()
	}
	return frames[min(d.selected.level, len(frames)-1)]
}

// program is one address space, as the unwinder reads it.
type program struct {
	d     *Debugger
	in    Place
	pages map[addr.Logical][]byte // code pages that have been read
}

func (p program) at(a addr.Logical) Place { return logical(a, p.in.addrSpace(), p.in.PID) }

func (p program) Instruction(a addr.Logical) (isa.Instruction, bool) {
	page, read := p.pages[a.Page()]
	if !read {
		page, _ = p.d.read(p.at(a.Page()), addr.PageSize, event.CodeUnit)
		p.pages[a.Page()] = page
	}
	if page == nil || a%4 != 0 {
		return isa.Instruction{}, false
	}
	return isa.Decode(uint32(bigEndian(page[a.Offset():][:4]))), true
}

func (p program) Word(a addr.Logical) (uint32, bool) { return p.d.word(p.at(a), event.DataUnit) }

func (p program) Function(a addr.Logical) (addr.Logical, bool) {
	s, ok := p.d.symbolsAt(p.at(a)).At(a)
	return s.Address, ok && s.Kind == object.Function
}

func (p program) describeReturn(a addr.Logical) string {
	table := p.d.symbolsAt(p.at(a))
	s, ok := table.At(a - 4)
	if !ok {
		return ""
	}
	s.Size += 4
	return object.Symbols{s}.Describe(a)
}

// returnAddress returns where the call at an address returns to. GCC may add to r1 in the
// delay slot, in place of a branch after the call.
func (p program) returnAddress(call addr.Logical) (_ addr.Logical, isCall bool) {
	in, ok := p.Instruction(call)
	if !ok || in.Op != isa.Bsr && in.Op != isa.Jsr {
		return 0, false
	} else if !in.Is(isa.Delayed) {
		return call + 4, true
	}
	slot, ok := p.Instruction(call + 4)
	if !ok || slot.Op != isa.Addu && slot.Op != isa.Subu || slot.D() != 1 || slot.S1() != 1 || !slot.Is(isa.Immediate) {
		return call + 8, true
	}
	return call + 8 + addr.Logical(choose(slot.Op == isa.Addu, slot.Constant(), -slot.Constant())), true
}

// callFor returns the call that returns to an address, or else the instruction before that.
func (p program) callFor(resume addr.Logical) addr.Logical {
	returnsHere := func(call addr.Logical) bool {
		a, isCall := p.returnAddress(call)
		return isCall && a == resume
	}
	if returnsHere(resume - 4) {
		return resume - 4
	} else if returnsHere(resume - 8) {
		return resume - 8
	}
	low, high := p.d.functionExtent(p.at(resume))
	for a := low; a < high && a-low < maxFunction; a += 4 {
		if returnsHere(a) {
			return a
		}
	}
	return resume - 4
}

// maxFunction bounds the bytes of a function that are searched for calls.
const maxFunction = 256 << 10

// isReturn reports whether the instruction at an address ends a function: it is a jump to
// r1, or the delay slot of one.
func (p program) isReturn(a addr.Logical) bool {
	jumps := func(a addr.Logical, delayed bool) bool {
		in, ok := p.Instruction(a)
		return ok && in.Op == isa.Jmp && in.S2() == 1 && in.Is(isa.Delayed) == delayed
	}
	return jumps(a, false) || jumps(a-4, true)
}
