package debug

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"aviion/addr"
)

// LineStep is a way to move by one source line.
type LineStep uint8

// The ways.
const (
	StepInto LineStep = iota // enter any function that has line numbers
	StepOver                 // stay out of the functions that are called
	// StepOnward is StepOver, but does not stop after a jump backwards. It leaves a loop.
	StepOnward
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

func (s *lineSearch) add(f StackFrame) {
	code, low := f.program(), f.function.Low
	body := code.bodyOf(f.function)
	for _, row := range f.module.Rows(low, f.function.High) {
		if row.Start >= body {
			s.lines[row.Start] = low
		}
	}
	if len(f.module.Rows(body, body+1)) > 0 {
		s.lines[body] = low
	}
	for a := low; a < f.function.High && a-low < maxFunction; a += 4 {
		if resume, isCall := code.returnAddress(a); isCall {
			s.calls[a], s.returns[resume] = low, low
		}
	}
}

func (s *lineSearch) hasLines() bool {
	return slices.ContainsFunc(s.stack, func(f StackFrame) bool { return f.function != nil && f.Source.Number != 0 })
}

// inAssemblyLanguage reports whether the code that is running has lines, but no functions.
func (s *lineSearch) inAssemblyLanguage() bool {
	return len(s.stack) > 0 && s.stack[0].inProcessor && s.stack[0].function == nil && s.stack[0].Source.Number != 0
}

// frameAt returns the frame of the stack that is running now, if its next instruction is one of those given.
func (s *lineSearch) frameAt(instructions map[addr.Logical]addr.Logical) *StackFrame {
	cpu := s.d.processor().CPU
	function, listed := instructions[cpu.PC()]
	if !listed {
		return nil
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
	for i, f := range s.stack {
		if f.thread == t && f.function != nil && f.function.Low == function && (f.cfa == cfa || f.cfa == 0 || cfa == 0) {
			return &s.stack[i]
		}
	}
	return nil
}

// atNewLine reports whether a frame of the stack is about to start a line other than the one it was on.
func (s *lineSearch) atNewLine(how LineStep) bool {
	f, pc := s.frameAt(s.lines), s.d.processor().CPU.PC()
	if f == nil || how == StepOnward && f == &s.stack[0] && pc < f.Address {
		return false
	}
	return f.module.RowAt(pc).Line != f.Source || f.pc < f.function.Body && pc == f.function.Body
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

// StepLine runs the selected process to the start of another source line. Where nothing on the stack has
// line numbers, it moves by one instruction.
func (d *Debugger) StepLine(ctx context.Context, how LineStep) Stop {
	from, s := d.Count(), d.newLineSearch()
	switch {
	case s.inAssemblyLanguage():
		return d.finishRun(ctx, from, d.stepAssemblyLine(ctx, s.stack[0], how))
	case !s.hasLines() && how == StepInto:
		return d.Step(ctx, 1)
	case !s.hasLines():
		return d.Next(ctx)
	}
	atCall := func() bool { return how == StepInto && d.aboutToRun() && s.frameAt(s.calls) != nil }
	addresses := addressesOf(s.lines, choose(how == StepInto, s.calls, nil))
	var stop Stop
	for {
		if atCall() {
			var entered bool
			stop, entered = d.enterCall(ctx, stop)
			if entered {
				break
			}
		} else {
			reached := func() bool { return s.atNewLine(how) || s.hasReturned() || atCall() }
			stop = stop.then(d.forward(ctx, math.MaxUint64, goal{addresses: append(addresses, s.stack[0].returnAddress), reached: reached}))
		}
		if stop.Reason != Arrived || s.atNewLine(how) {
			break
		}
		if s.hasReturned() {
			s.stack = s.stack[1:]
			if !s.hasLines() {
				break
			}
		}
	}
	stop.Notes = nil
	return d.finishRun(ctx, from, stop)
}

// stepAssemblyLine is for code that has lines but no functions. A line has several
// instructions only if it calls a macro.
func (d *Debugger) stepAssemblyLine(ctx context.Context, from StackFrame, how LineStep) (stop Stop) {
	for stop.Reason == Arrived && d.topFrame().Source == from.Source {
		pc := d.processor().CPU.PC()
		stop = stop.then(d.completeCall(ctx, func() bool { return how != StepInto || d.topFrame().Source.Number == 0 }))
		if d.processor().CPU.PC() <= pc { // a line may be a loop by itself
			break
		}
	}
	return stop
}

// enterCall makes the call that is next. If the function has line numbers, it runs to the
// end of its prologue and reports that the step is over.
func (d *Debugger) enterCall(ctx context.Context, stop Stop) (_ Stop, over bool) {
	// A call to a shared object goes through a stub.
	const maxStub = 16
	inStub := func() bool {
		f := d.topFrame()
		return f.Source.Number == 0 && (f.Symbol == "" || strings.Contains(f.Symbol, "@plt")) && !f.program().isReturn(f.pc)
	}
	stop = stop.then(d.completeCall(ctx, func() bool { return false }))
	for i := 0; i < maxStub && stop.Reason == Arrived && inStub(); i++ {
		stop = stop.then(d.complete(ctx))
	}
	f := d.topFrame()
	switch {
	case stop.Reason != Arrived:
		return stop, true
	case f.Source.Number == 0 || f.function != nil && f.function.Low != f.pc:
		return stop, false
	case f.function != nil && f.program().bodyOf(f.function) != f.pc:
		stop = stop.then(d.forward(ctx, math.MaxUint64, d.returnTo(0, f.program().bodyOf(f.function))))
	}
	return stop, true
}

// selectedCall returns the selected frame and its caller.
func (d *Debugger) selectedCall() (callee, caller StackFrame, _ error) {
	frames, err := d.Stack(d.selected.pid)
	if err == nil && len(frames) < d.selected.level+2 {
		err = errors.New("no caller can be found to return to")
	}
	if err != nil {
		return callee, caller, err
	}
	return frames[d.selected.level], frames[d.selected.level+1], nil
}

// Advance runs until one of some instructions is next, or until the selected frame returns.
// Unless anyFrame is set, it passes them over in the functions that this frame calls.
func (d *Debugger) Advance(ctx context.Context, sites []Place, anyFrame bool) Stop {
	f := d.SelectedFrame()
	addresses := []addr.Logical{f.returnAddress}
	for _, site := range sites {
		addresses = append(addresses, site.logical())
	}
	return d.finishRun(ctx, d.Count(), d.forward(ctx, math.MaxUint64, goal{addresses: addresses, reached: func() bool {
		if d.processor().CPU.PC() == f.returnAddress {
			return d.thread() == f.thread && d.processor().CPU.Register(31) >= f.cfa
		}
		now := d.unwind(d.topFrame())[0]
		recursive := now.thread == f.thread && now.Function() == f.Function() && now.cfa < f.cfa
		return anyFrame || !recursive
	}}))
}
