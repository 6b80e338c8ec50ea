package prompt

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"aviion/debug"
	"aviion/debug/internal/words"
)

func stackCommands() []command {
	return []command{
		{names: "backtrace bt where", arguments: "[full] [process N]", summary: "Show the calls that have not returned", run: (*call).backtrace, words: fixed("full", "process"),
			detail: "A driver's calls come first, even while it sleeps. full adds each frame's variables. In c, a number N shows only the innermost N frames."},
		{names: "up", arguments: "[N]", summary: "Select the caller's stack frame", repeats: true, recent: true, words: fixed(), run: func(c *call) error { return c.moveSelection(1) }},
		{names: "down", arguments: "[N]", summary: "Select the frame that this one called", repeats: true, recent: true, words: fixed(), run: func(c *call) error { return c.moveSelection(-1) }},
		{names: "thread inferior", arguments: "[PID]", summary: "Select the innermost frame of a process", recent: true, words: fixed(), run: (*call).thread,
			detail: "A selection lasts until the machine moves."},
		{names: "processor cpu", arguments: "[N]", summary: "Select one of a board's processors, or list them", recent: true, words: fixed(), run: (*call).processor,
			detail: "Registers, addresses and steps are those of the selected one. A breakpoint, a watchpoint or a catch selects the one that hit it."},
	}
}

func (c *call) backtrace() error {
	full := strings.HasPrefix(c.rest, "full") || strings.HasPrefix(c.rest, "-full")
	if full {
		c.word()
	}
	selected, _ := c.d.Selection()
	limit := int64(debug.MaxBacktrace)
	var err error
	if c.inC() && !strings.HasPrefix(c.rest, "process") {
		limit, err = c.number(limit, math.MinInt32, math.MaxInt32)
	}
	if err != nil {
		return err
	}
	pid, err := c.process()
	if err != nil {
		return err
	}
	frames, err := c.d.Stack(choose(pid == 0, selected, pid))
	var calls []debug.Call
	for i, f := range frames {
		if limit >= 0 && int64(i) >= limit || limit < 0 && int64(len(frames)-i) > -limit {
			continue
		}
		if i > 0 && f.Space != frames[i-1].Space {
			c.linef("    in a system call of process %d:", f.PID)
		}
		calls = append(calls, f.Call)
		c.showFrame(i, f)
		if full {
			c.listVariables(f.Locals(), "        ")
		}
	}
	c.value = calls
	if len(frames) >= debug.MaxBacktrace || limit >= 0 && int64(len(frames)) > limit {
		c.linef("and perhaps more")
	}
	return err
}

func (c *call) showFrame(level int, f debug.StackFrame) {
	if c.inC() {
		c.linef("#%-2d %v", level, f)
	} else {
		c.linef("#%-2d %s%s", level, words.Label(f.Address, f.Symbol), atLine(f.Source))
	}
}

func atLine(l debug.SourceLine) string { return choose(l.Number == 0, "", " at "+l.String()) }

func (c *call) selectFrame(pid, level int) error {
	if err := c.d.Select(pid, level); err != nil {
		return err
	}
	f := c.d.SelectedFrame()
	c.value, c.listing = f.Call, listing{}
	c.showFrame(level, f)
	c.showSourceLine(f.Source)
	return nil
}

// stackFrame is the frame command in C.
func (c *call) stackFrame() error {
	pid, level := c.d.Selection()
	n, err := c.number(int64(level), 0, math.MaxInt32)
	if err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	}
	if err := c.selectFrame(pid, int(n)); err != nil {
		return errors.New(err.Error() + " (in c, frames N describes a physical frame)")
	}
	return nil
}

func (c *call) moveSelection(direction int) error {
	n, err := c.count()
	if err != nil {
		return err
	}
	pid, level := c.d.Selection()
	frames, err := c.d.Stack(pid)
	if err != nil {
		return err
	}
	to := min(max(level+direction*int(min(n, debug.MaxBacktrace)), 0), len(frames)-1)
	if to == level && n > 0 {
		return errors.New("this is the " + choose(direction > 0, "outermost", "innermost") + " frame")
	}
	return c.selectFrame(pid, to)
}

func (c *call) thread() error {
	pid, err := c.process()
	if err != nil {
		return err
	} else if pid == 0 {
		pid, _ = c.d.Selection()
	}
	return c.selectFrame(pid, 0)
}

func (c *call) processor() error {
	if c.rest == "" {
		all, rows := c.d.Processors(), []string{row("  Processor", "State", "Steps", "Mode", "PC")}
		for n, p := range all {
			state := choose(p.Running, "next", choose(p.Idle, "idle", "ready"))
			rows = append(rows, row(fmt.Sprint(choose(p.Selected, "* ", "  "), n), state, p.Steps, p.Space, words.Label(p.Address, p.Symbol)))
		}
		c.value = all
		c.table(rows)
		return nil
	}
	n, err := c.number(0, 0, math.MaxInt32)
	if err == nil {
		err = c.done()
	}
	if err == nil {
		err = c.d.SelectProcessor(int(n))
	}
	if err == nil {
		c.value, c.listing = c.d.Location(), listing{}
		c.showLocation(c.d.Location())
	}
	return err
}

func (c *call) showScope(variables func(debug.StackFrame) []debug.Variable, ifNone string) error {
	f := c.d.SelectedFrame()
	if !f.HasVariables() {
		return errors.New("this frame's function has no debug information for its variables: compile it with -g")
	}
	c.showVariables(variables(f), ifNone)
	return c.done()
}

func (c *call) describeFrame() error {
	pid, level := c.d.Selection()
	frames, err := c.d.Stack(pid)
	if err != nil {
		return err
	}
	f := frames[min(level, len(frames)-1)]
	c.value = f.Call
	c.linef("Stack frame %d, with the stack pointer at %s", level, hex(f.SP))
	c.linef("  %v", f)
	if level+1 < len(frames) {
		c.linef("  called from %s%s", words.Label(frames[level+1].Address, frames[level+1].Symbol), atLine(frames[level+1].Source))
	}
	return c.done()
}
