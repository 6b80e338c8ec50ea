package prompt

import (
	"context"
	"math"

	"aviion/addr"
	"aviion/debug"
)

func runCommands() []command {
	return []command{
		{names: "continue c cont fg", summary: "Run until something stops the machine", repeats: true, run: (*call).resume},
		{names: "step s stepi si", arguments: "[N]", summary: "Take one step, or N", repeats: true, run: (*call).step,
			detail: "A step is an instruction, a fault or the taking of an interrupt. A single one tells what the kernel did in it."},
		{names: "next n nexti ni", arguments: "[N]", summary: "Complete one instruction, or N, stepping over calls", repeats: true, run: (*call).next,
			detail: "Exceptions, drivers and other processes are stepped over too."},
		{names: "finish fin", summary: "Run until the present function returns", repeats: true, run: (*call).finish},
		{names: "until u advance", arguments: "ADDRESS", summary: "Run until an instruction is next", run: (*call).until},
		{names: "run r", summary: "Go to the start of history, and continue", run: (*call).rerun,
			detail: "The run is the same one, with the same input."},
	}
}

func reverseCommands() []command {
	return []command{
		{names: "reverse-step rs reverse-stepi rsi", arguments: "[N]", summary: "Go back one step, or N", repeats: true, run: (*call).reverseStep},
		{names: "reverse-continue rc", summary: "Go back to the last breakpoint, watchpoint or catch", repeats: true, run: (*call).reverseContinue,
			detail: "A watchpoint or a catch stops just before the step that sets it off."},
		{names: "goto", arguments: "COUNT", summary: "Go to a count, past or future", run: (*call).goTo,
			detail: "Nothing stops it on the way. $count is the present one."},
	}
}

// move executes a run command that takes no arguments.
func (c *call) move(run func(context.Context) debug.Stop) error {
	if err := c.done(); err != nil {
		return err
	}
	return c.showStop(run(c.ctx))
}

func (c *call) resume() error { return c.move(c.d.Continue) }

func (c *call) reverseContinue() error { return c.move(c.d.ReverseContinue) }

func (c *call) rerun() error {
	return c.move(func(ctx context.Context) debug.Stop {
		c.d.Goto(ctx, 0)
		return c.d.Start(ctx)
	})
}

func (c *call) step() error {
	n, err := c.count()
	if err != nil {
		return err
	}
	return c.showStop(c.d.Step(c.ctx, n))
}

func (c *call) reverseStep() error {
	n, err := c.count()
	if err != nil {
		return err
	}
	return c.showStop(c.d.ReverseStep(n))
}

func (c *call) next() error {
	n, err := c.count()
	if err != nil {
		return err
	}
	stop := debug.Stop{Location: c.d.Location()}
	for ; n > 0 && stop.Reason == debug.Arrived; n-- {
		stale := stop.Stale
		stop = c.d.Next(c.ctx)
		if len(stale) > 0 {
			stop.Stale = stale
		}
	}
	return c.showStop(stop)
}

func (c *call) finish() error {
	if err := c.done(); err != nil {
		return err
	}
	stop, err := c.d.Finish(c.ctx)
	if err != nil {
		return err
	}
	if r2, _ := c.d.Register("r2"); stop.Reason == debug.Arrived {
		c.linef("Returned with r2 = %s (%d).", hex(uint32(r2)), int32(r2))
	}
	return c.showStop(stop)
}

func (c *call) until() error {
	t, err := c.location()
	if err != nil {
		return err
	} else if !t.given || t.Space != debug.AnySpace || t.PID != 0 {
		return c.usageError()
	}
	return c.move(func(ctx context.Context) debug.Stop { return c.d.Until(ctx, addr.Logical(t.Address)) })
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
