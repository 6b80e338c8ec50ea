package debug

import (
	"slices"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
)

// lineSearch recognises the places at which a step by line may end. It puts breakpoints on
// the lines of every function on the stack, so the code between them runs at full speed,
// and a longjmp or a return ends the step as any other jump does.
type lineSearch struct {
	d     *Debugger
	stack []StackFrame
	// lines and calls give the start of the function that holds each of these instructions.
	lines, calls map[addr.Logical]addr.Logical
	returns      map[addr.Logical]addr.Logical // where the calls return to
	// cfas remembers the results of unwinding, as a recursive function hits the breakpoints often.
	cfas map[[2]uint32]uint32
}

func (d *Debugger) newLineSearch() *lineSearch {
	s := &lineSearch{d: d, lines: map[addr.Logical]addr.Logical{}, calls: map[addr.Logical]addr.Logical{}, returns: map[addr.Logical]addr.Logical{}, cfas: map[[2]uint32]uint32{}}
	s.stack, _ = d.Stack(d.selected.pid)
	seen := map[addr.Logical]bool{}
	for _, f := range s.stack {
		if f.function != nil && !seen[f.function.Low] {
			seen[f.function.Low] = true
			s.add(f)
		}
	}
	return s
}

// add finds the places in a frame's function. A breakpoint that is hit is slow, so it
// leaves out the rows that are reached only from their own line, as in a loop on one line.
func (s *lineSearch) add(f StackFrame) {
	code, low := f.program(), f.function.Low
	body := code.bodyOf(f.function)
	lineAt := func(a addr.Logical) SourceLine { return f.module.RowAt(a).Line }
	entered, anywhere := map[addr.Logical]bool{}, false
	for a := low; a < f.function.High && a-low < maxFunction; a += 4 {
		in, ok := code.Instruction(a)
		if !ok {
			continue
		}
		target, direct := in.Target(a)
		if resume, isCall := code.returnAddress(a); isCall {
			if !direct || s.mayHaveLines(f.place(target)) {
				s.calls[a], s.returns[resume] = low, low
			}
			target, direct = resume, true
		}
		entered[target] = entered[target] || direct && lineAt(target) != lineAt(a)
		anywhere = anywhere || in.Op == isa.Jmp && in.S2() != 1
	}
	for _, row := range f.module.Rows(body, f.function.High) {
		if start := max(row.Start, body); start == body || anywhere || entered[start] || lineAt(start-4) != row.Line {
			s.lines[start] = low
		}
	}
}

// mayHaveLines reports whether a function has line numbers, or may be a stub for one that has.
func (s *lineSearch) mayHaveLines(function Place) bool {
	return s.d.SourceAt(function).Number != 0 || mayBeStub(s.d.Describe(function))
}

// mayBeStub reports whether a symbol may be that of the code through which a shared object
// is called. With OpenBSD's ld.so, the first call goes through _dl_bind_start.
func mayBeStub(symbol string) bool {
	return symbol == "" || strings.Contains(symbol, "@plt") || strings.HasPrefix(symbol, "_dl_bind_start")
}

// exits returns the lines at which a step forwards could end.
func (s *lineSearch) exits(how LineStep) []addr.Logical {
	return slices.DeleteFunc(addressesOf(s.lines), func(a addr.Logical) bool {
		for i, f := range s.stack {
			if f.function != nil && f.function.Low == s.lines[a] && s.endsStep(i, a, how) {
				return false
			}
		}
		return true
	})
}

// endsStep reports whether a frame that comes to an address is on a line other than the one it was on.
func (s *lineSearch) endsStep(level int, a addr.Logical, how LineStep) bool {
	f := s.stack[level]
	if how == StepOnward && level == 0 && a < f.Address {
		return false
	}
	return f.module.RowAt(a).Line != f.Source || f.pc < f.function.Body && a == f.function.Body
}

func (s *lineSearch) hasLines() bool {
	return slices.ContainsFunc(s.stack, func(f StackFrame) bool { return f.function != nil && f.Source.Number != 0 })
}

// inAssemblyLanguage reports whether the code that is running has lines, but no functions.
func (s *lineSearch) inAssemblyLanguage() bool {
	return len(s.stack) > 0 && s.stack[0].inProcessor && s.stack[0].function == nil && s.stack[0].Source.Number != 0
}

// levelAt returns which frame of the stack is running now, if its next instruction is one of
// those given. Otherwise it returns -1.
func (s *lineSearch) levelAt(instructions map[addr.Logical]addr.Logical) int {
	cpu := s.d.processor().CPU
	function, listed := instructions[cpu.PC()]
	if !listed {
		return -1
	}
	key, t := [2]uint32{uint32(cpu.PC()), cpu.Register(31)}, s.d.thread()
	cfa, known := s.cfas[key]
	if !known {
		top := s.d.topFrame()
		if caller, found := top.registers.Caller(top.program()); found {
			cfa = caller.SP()
		}
		s.cfas[key] = cfa
	}
	for i := range s.stack {
		if f := &s.stack[i]; f.thread == t && f.function != nil && f.function.Low == function && (f.cfa == cfa || f.cfa == 0 || cfa == 0) {
			return i
		}
	}
	return -1
}

// atNewLine reports whether a frame of the stack is about to start another line.
func (s *lineSearch) atNewLine(how LineStep) bool {
	level := s.levelAt(s.lines)
	return level >= 0 && s.endsStep(level, s.d.processor().CPU.PC(), how)
}

// returnPoints returns where the innermost frame of the stack returns to. If no caller is
// known, as for a signal's handler, it returns the function's own last instructions instead.
func (s *lineSearch) returnPoints() (all []addr.Logical) {
	f := s.stack[0]
	if f.returnAddress != 0 || f.function == nil {
		return []addr.Logical{f.returnAddress}
	}
	code := f.program()
	for a := f.function.Low; a < f.function.High && a-f.function.Low < maxFunction; a += 4 {
		if code.isReturn(a) {
			all = append(all, a)
		}
	}
	return all
}

// isLeaving reports whether the innermost frame is about to return to an unknown caller.
func (s *lineSearch) isLeaving() bool {
	f := s.stack[0]
	return f.returnAddress == 0 && s.d.thread() == f.thread && slices.Contains(s.returnPoints(), s.d.processor().CPU.PC())
}

// hasReturned reports whether the innermost frame of the stack has just returned.
func (s *lineSearch) hasReturned() bool {
	f, cpu := s.stack[0], s.d.processor().CPU
	return cpu.PC() == f.returnAddress && cpu.Register(31) >= f.cfa && s.d.thread() == f.thread
}

func addressesOf(sets ...map[addr.Logical]addr.Logical) (all []addr.Logical) {
	for _, set := range sets {
		for a := range set {
			all = append(all, a)
		}
	}
	slices.Sort(all)
	return all
}
