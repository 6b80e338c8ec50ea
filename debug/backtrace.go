package debug

import (
	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/debug/internal/unwind"
	"aviion/event"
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
}

// Backtrace lists the calls of a process, innermost first. A pid of 0 means the
// code that is running. A driver's calls are followed by those of the process
// that called the driver.
func (d *Debugger) Backtrace(pid int) ([]Call, error) {
	r, err := d.Registers(pid)
	if err != nil {
		return nil, err
	}
	space := r.PSR.Space()
	of := d.Resolve(logical(r.PC, space, pid))
	code := program{d, of, map[addr.Logical][]byte{}}
	var calls []Call
	for f, ok := unwind.Start(r.PC, r.After, r.R), true; ok && len(calls) < MaxBacktrace; f, ok = f.Caller(code) {
		call := Call{f.PC, f.SP(), d.Describe(logical(f.PC, space, of.PID)), space, of.PID}
		if len(calls) > 0 {
			// A call may be the last instruction of its function, so the symbol is
			// looked up at the call and not at the return address.
			call.Symbol = code.describeReturn(f.PC)
			if d.m.Kernel() != nil && space == addr.Supervisor && d.Describe(logical(f.PC, space, 0)) == "aviion_return" {
				break
			}
		}
		calls = append(calls, call)
	}
	if pid == 0 && space == addr.Supervisor && d.pid() != 0 {
		outer, _ := d.Backtrace(d.pid())
		calls = append(calls, outer...)
	}
	return calls, nil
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
