package debug

import (
	"context"
	"slices"

	"aviion/addr"
)

// ReverseStepLine goes back to the start of the current line or, from there, to that of
// the line that ran before it. Where nothing on the stack has line numbers, it moves by
// one instruction.
func (d *Debugger) ReverseStepLine(ctx context.Context, how LineStep) Stop {
	if s := d.newLineSearch(); !s.hasLines() && !s.inAssemblyLanguage() && d.m.Kernel() != nil && d.HasDebugInfo() {
		present := d.Count()
		if stop := d.backToSourceFunction(ctx, s.stack); stop.Reason == NoHistory {
			d.seek(present)
		} else if stop.Reason != Arrived {
			return d.stopped(stop)
		}
	}
	for {
		s := d.newLineSearch()
		if s.inAssemblyLanguage() || !s.hasLines() || s.atOutermostEntry() {
			return d.reverseAssemblyLine(ctx, how)
		}
		entersCallee := func() bool { return how == StepInto && d.hasLeftSourceFunction() }
		var stop Stop
		if entersCallee() && d.Count() > d.start() {
			d.stepSelectedBack(1)
			s = d.newLineSearch()
		} else {
			stop = d.backward(ctx, goal{addresses: append(addressesOf(s.lines, choose(how == StepInto, s.returns, nil)), s.outermost().function.Low), reached: func() bool {
				return s.atLineEntry() || s.atOutermostEntry() || entersCallee() && s.levelAt(s.returns) >= 0
			}})
		}
		if stop.Reason != Arrived || s.atLineEntry() || s.atOutermostEntry() {
			return d.stopped(stop)
		}
	}
}

// backToSourceFunction goes back to the end of the last function with line numbers that
// returned to a stack which has none, as main does before the program exits.
func (d *Debugger) backToSourceFunction(ctx context.Context, stack []StackFrame) (stop Stop) {
	var returns []addr.Logical
	for _, f := range stack {
		code := f.program()
		low, high := d.functionExtent(f.place(f.pc))
		for a := low; a < high && a-low < maxFunction; a += 4 {
			if resume, isCall := code.returnAddress(a); isCall {
				returns = append(returns, resume)
			}
		}
	}
	if !d.hasLeftSourceFunction() {
		stop = d.backward(ctx, goal{addresses: returns, reached: func() bool { return d.thread() == stack[0].thread && d.hasLeftSourceFunction() }})
	}
	if stop.Reason == Arrived {
		d.stepSelectedBack(1)
	}
	return stop
}

// outermost returns the last frame that has debug information.
func (s *lineSearch) outermost() StackFrame {
	for _, f := range slices.Backward(s.stack) {
		if f.function != nil {
			return f
		}
	}
	return StackFrame{}
}

// atOutermostEntry reports whether that frame's function is about to start. No line comes before that.
func (s *lineSearch) atOutermostEntry() bool {
	f, cpu := s.outermost(), s.d.processor().CPU
	return f.function != nil && cpu.PC() == f.function.Low && s.d.thread() == f.thread && (f.cfa == 0 || cpu.Register(31) == f.cfa)
}

// atLineEntry reports whether a frame of the stack has just come to a line from another.
func (s *lineSearch) atLineEntry() bool {
	level := s.levelAt(s.lines)
	if level < 0 {
		return false
	}
	f := s.stack[level]
	last, pc, _ := s.d.processor().CPU.Pipeline()
	if f.program().isReturn(last) { // the line that made the call is the one that matters
		last = f.program().callFor(pc)
	}
	return last < f.function.Body || f.module.RowAt(last).Line != f.module.RowAt(pc).Line
}

// hasLeftSourceFunction reports whether the last step returned from a function that has line numbers.
func (d *Debugger) hasLeftSourceFunction() bool {
	last, _, _ := d.processor().CPU.Pipeline()
	f := d.topFrame()
	return f.inProcessor && f.program().isReturn(last) && d.SourceAt(f.place(last)).Number != 0
}

func (d *Debugger) reverseAssemblyLine(ctx context.Context, how LineStep) Stop {
	for {
		var stop Stop
		if how == StepInto {
			stop = d.ReverseStep(1)
		} else {
			stop = d.ReverseNext(ctx)
		}
		if f := d.topFrame(); stop.Reason != Arrived || f.Source.Number == 0 || f.function != nil || f.AtLineStart() {
			return stop
		}
	}
}

// ReverseNext goes back one instruction of what is running, and over the whole of a call,
// an exception or a system call.
func (d *Debugger) ReverseNext(ctx context.Context) Stop {
	f, present := d.topFrame(), d.Count()
	stop := d.ReverseStep(1)
	switch before := d.topFrame(); {
	case stop.Reason != Arrived:
	case before.thread != f.thread || !before.inProcessor || before.pc == f.pc:
		last := goal{addresses: []addr.Logical{f.pc - 8, f.pc - 4}, reached: func() bool { return d.thread() == f.thread }}
		// A jump may have come before the fault or the interrupt, so a short search by steps is tried first.
		for back := 0; back < 4 && stop.Reason == Arrived && (before.thread != f.thread || before.pc == f.pc); back++ {
			stop, before = d.ReverseStep(1), d.topFrame()
		}
		if before.thread != f.thread {
			d.seek(present)
			stop = d.stopped(d.backward(ctx, last))
		}
	case before.program().isReturn(before.pc):
		if finished, err := d.ReverseFinish(ctx); err == nil {
			return finished
		}
	}
	return stop
}

// ReverseFinish goes back to the call that made the selected frame.
func (d *Debugger) ReverseFinish(ctx context.Context) (Stop, error) {
	_, caller, err := d.selectedCall()
	if err != nil {
		return Stop{}, err
	}
	return d.stopped(d.backward(ctx, goal{addresses: []addr.Logical{caller.pc}, reached: func() bool {
		return d.thread() == caller.thread && d.processor().CPU.Register(31) >= caller.SP
	}})), nil
}
