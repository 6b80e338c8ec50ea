package debug

import (
	"context"
	"errors"
	"math"
	"slices"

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
	atCall := func() bool { return how == StepInto && d.aboutToRun() && s.levelAt(s.calls) >= 0 }
	var stop Stop
	for over := false; !over; {
		switch {
		case atCall():
			stop, over = d.enterCall(ctx, stop)
		case s.isLeaving():
			stop = d.leave(ctx, stop)
			s = d.newLineSearch()
			over = !s.hasLines() || s.stack[0].AtLineStart()
		default:
			addresses := slices.Concat(s.exits(how), s.returnPoints(), addressesOf(choose(how == StepInto, s.calls, nil)))
			stop = stop.then(d.forward(ctx, math.MaxUint64, goal{addresses: addresses, reached: func() bool {
				return s.atNewLine(how) || s.hasReturned() || s.isLeaving() || atCall()
			}}))
		}
		over = over || stop.Reason != Arrived || s.atNewLine(how)
		if !over && s.hasReturned() {
			s.stack = s.stack[1:]
			over = !s.hasLines()
		}
	}
	stop.Notes = nil
	return d.finishRun(ctx, from, stop)
}

// leave steps through a return, and through the kernel's work if it is the return from a signal's handler.
func (d *Debugger) leave(ctx context.Context, stop Stop) Stop {
	const maxSteps = 4
	for range maxSteps {
		stop = stop.then(d.stepSelected(ctx, 1))
		if stop.Reason != Arrived || d.Location().Error == "" {
			break
		}
	}
	return stop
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
	const maxStub = 64
	inStub := func() bool {
		f := d.topFrame()
		return f.Source.Number == 0 && mayBeStub(f.Symbol) && !f.program().isReturn(f.pc)
	}
	stop = stop.then(d.completeCall(ctx, func() bool { return false }))
	for i := 0; i < maxStub && stop.Reason == Arrived && inStub(); i++ {
		// A stub may enter the next with a call that never returns.
		stop = stop.then(d.completeCall(ctx, func() bool { return !mayBeStub(d.topFrame().Symbol) }))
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
