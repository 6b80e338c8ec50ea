package prompt

import (
	"context"
	"math"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/internal/debuginfo"
)

func runCommands() []command {
	return []command{
		{names: "continue c cont fg", summary: "Run until something stops the machine", repeats: true, run: (*call).continueRun},
		{names: "step s stepi si", arguments: "[N]", summary: "Execute one step or source line, or N", repeats: true, run: (*call).step,
			detail: "In asm, and as stepi, a step is an instruction, a fault or the taking of an interrupt, and a single one shows what the kernel did in it. " +
				"In c it runs to another line, and enters any function that has line numbers."},
		{names: "next n nexti ni", arguments: "[N]", summary: "Like step, but step over calls", repeats: true, run: (*call).next,
			detail: "It also steps over exceptions, drivers and other processes. In c, nexti is by instruction."},
		{names: "finish fin", summary: "Run until the selected frame's function returns", repeats: true, run: (*call).finish},
		{names: "until u advance", arguments: "LOCATION", summary: "Run to a location", run: (*call).until,
			detail: "In c it also stops if the selected frame returns, and until without a location is a next that leaves a loop."},
		{names: "run r", summary: "Go to the start of history, and continue", run: (*call).rerun,
			detail: "It repeats the same run, with the same input."},
		{names: "start", summary: "Go to the start of history, and run to main", run: (*call).start, recent: true},
	}
}

func reverseCommands() []command {
	return []command{
		{names: "reverse-step rs reverse-stepi rsi", arguments: "[N]", summary: "Go back one step or source line, or N", repeats: true, run: (*call).reverseStep,
			detail: "In c it goes to the start of a line, and enters a called function at its last line. reverse-stepi is always by step."},
		{names: "reverse-next rn reverse-nexti rni", arguments: "[N]", summary: "Like reverse-step, but step over calls", repeats: true, recent: true, run: (*call).reverseNext},
		{names: "reverse-finish rf", summary: "Go back to the call of the selected frame's function", repeats: true, recent: true, run: (*call).reverseFinish},
		{names: "reverse-continue rc", summary: "Go back to the last breakpoint, watchpoint or catchpoint", repeats: true, run: (*call).reverseContinue,
			detail: "A watchpoint or a catchpoint stops just before the step that triggers it."},
		{names: "goto", arguments: "COUNT", summary: "Go to a count, past or future", run: (*call).goTo,
			detail: "It ignores breakpoints on the way. $count is the current count."},
	}
}

// move executes a run command that takes no arguments.
func (c *call) move(run func(context.Context) debug.Stop) error {
	if err := c.done(); err != nil {
		return err
	}
	return c.showStop(run(c.ctx))
}

func (c *call) continueRun() error {
	if c.Background && c.sources == 0 {
		c.resume = c.rest == ""
		return c.done()
	}
	return c.move(c.d.Continue)
}

func (c *call) reverseContinue() error { return c.move(c.d.ReverseContinue) }

func (c *call) rerun() error {
	return c.move(func(ctx context.Context) debug.Stop {
		c.d.Goto(ctx, 0)
		return c.d.Start(ctx)
	})
}

func (c *call) start() error {
	if err := c.done(); err != nil {
		return err
	}
	c.d.Goto(c.ctx, 0)
	if _, err := c.d.Add(debug.Point{Kind: debug.Break, Spec: "main", Once: true}); err != nil {
		return err
	}
	return c.showStop(c.d.Start(c.ctx))
}

// byLine reports whether a stepping command moves by source line.
func (c *call) byLine() bool { return c.inC() && !strings.HasSuffix(strings.ToLower(c.name), "i") }

func (c *call) step() error {
	if c.byLine() {
		return c.repeat(func() debug.Stop { return c.d.StepLine(c.ctx, debug.StepInto) })
	}
	return c.steps(func(n uint64) debug.Stop { return c.d.Step(c.ctx, n) })
}

func (c *call) reverseStep() error {
	if c.byLine() {
		return c.repeat(func() debug.Stop { return c.d.ReverseStepLine(c.ctx, debug.StepInto) })
	}
	return c.steps(c.d.ReverseStep)
}

func (c *call) next() error {
	if c.byLine() {
		return c.repeat(func() debug.Stop { return c.d.StepLine(c.ctx, debug.StepOver) })
	}
	return c.repeat(func() debug.Stop { return c.d.Next(c.ctx) })
}

func (c *call) reverseNext() error {
	if c.byLine() {
		return c.repeat(func() debug.Stop { return c.d.ReverseStepLine(c.ctx, debug.StepOver) })
	}
	return c.repeat(func() debug.Stop { return c.d.ReverseNext(c.ctx) })
}

// steps moves by as many steps as the argument says.
func (c *call) steps(move func(n uint64) debug.Stop) error {
	n, err := c.count()
	if err != nil {
		return err
	}
	m, processor := c.d.Machine(), c.d.SelectedProcessor()
	from := m.Executed(processor)
	stop := move(n)
	to := m.Executed(processor)
	return c.showProgress(stop, max(from, to)-min(from, to), n)
}

// repeat makes a move as many times as the argument says, unless something stops it.
func (c *call) repeat(move func() debug.Stop) error {
	n, err := c.count()
	if err != nil {
		return err
	}
	stop, done := debug.Stop{Location: c.d.Location()}, uint64(0)
	for done < n && stop.Reason == debug.Arrived {
		earlier := stop
		stop = move()
		stop.Stale, stop.Unseen = choose(len(earlier.Stale) > 0, earlier.Stale, stop.Stale), choose(len(earlier.Unseen) > 0, earlier.Unseen, stop.Unseen)
		if stop.Reason != debug.Arrived {
			break
		}
		done++
		if done < n && c.ctx.Err() != nil {
			stop.Reason = debug.Interrupted
		}
	}
	return c.showProgress(stop, done, n)
}

func (c *call) showProgress(stop debug.Stop, done, wanted uint64) error {
	if done < wanted && wanted > 1 && stop.Reason != debug.Arrived {
		c.linef("Stopped early, after %d of %d steps.", done, wanted)
	}
	return c.showStop(stop)
}

func (c *call) finish() error {
	if err := c.done(); err != nil {
		return err
	}
	callee := c.d.SelectedFrame()
	stop, err := c.d.Finish(c.ctx)
	if err != nil {
		return err
	} else if stop.Reason != debug.Arrived {
		return c.showStop(stop)
	}
	if v, err := callee.ReturnValue(); c.inC() && callee.HasVariables() {
		if err == nil && v.Kind() != debuginfo.Void {
			_ = c.showValue("Value returned is ", v, 0) // it has been read already
		}
	} else {
		r2, _ := c.d.Register("r2")
		c.linef("Returned with r2 = %s (%d).", hex(uint32(r2)), int32(r2))
	}
	return c.showStop(stop)
}

func (c *call) reverseFinish() error {
	if err := c.done(); err != nil {
		return err
	}
	stop, err := c.d.ReverseFinish(c.ctx)
	if err != nil {
		return err
	}
	return c.showStop(stop)
}

func (c *call) until() error {
	advance := strings.EqualFold(c.name, "advance")
	if c.inC() && c.rest == "" && !advance {
		c.repeatLine = "until"
		return c.showStop(c.d.StepLine(c.ctx, debug.StepOnward))
	}
	byAddress := !c.inC() && !strings.Contains(c.rest, ":")
	sites, err := c.sites(c.inC())
	switch {
	case err != nil:
		return err
	case !byAddress:
		return c.showStop(c.d.Advance(c.ctx, sites, advance))
	case sites[0].Space != debug.AnySpace || sites[0].PID != 0:
		return c.usageError()
	default:
		return c.showStop(c.d.Until(c.ctx, addr.Logical(sites[0].Address)))
	}
}

func (c *call) goTo() error {
	if c.rest == "" {
		return c.usageError()
	}
	count, err := c.number(0, 0, math.MaxInt64)
	if err != nil {
		return err
	}
	return c.move(func(ctx context.Context) debug.Stop { return c.d.Goto(ctx, uint64(count)) })
}
