package prompt

import (
	"errors"
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/input"
)

func inspectCommands() []command {
	return []command{
		{names: "registers regs", arguments: "[NAME...] [process N]", summary: "Show the registers", run: (*call).registers,
			words: fixed(debug.RegisterNames()...), detail: "The PSR, the shadow registers and the DMT registers are decoded."},
		{names: "x", arguments: "[/NFU] ADDRESS", summary: "Show memory", run: (*call).examine,
			detail: "As in gdb, N is a count, F a format (x, d, u, o, t, c, a, f, s or i) and U a unit (b, h, w or g). A page that is in swap or in a file is shown from there."},
		{names: "print p", arguments: "[/F] EXPRESSION", summary: "Show a value", run: (*call).print,
			detail: "A symbol stands for its address: *counter is what the variable holds."},
		{names: "disassemble disas disasm", arguments: "[ADDRESS[, END | , +LENGTH]]", summary: "Show a function, a range, or the code around the PC", run: (*call).disassemble},
		{names: "backtrace bt where", arguments: "[process N]", summary: "Show the calls that have not returned", run: (*call).backtrace, words: fixed("process")},
		{names: "processes ps", summary: "List the built-in kernel's processes", run: (*call).processes, words: fixed()},
		{names: "info i", arguments: "breakpoints|registers|processes|history|symbol ADDRESS", summary: "List or describe", run: (*call).info,
			words: fixed("breakpoints", "registers", "processes", "history", "symbol")},
		{names: "set", arguments: "$REGISTER = VALUE | *ADDRESS = VALUE | history SIZE", summary: "Change a register, memory or the history's budget", run: (*call).set,
			detail: "*(char*)ADDRESS and *(short*)ADDRESS are narrower. A change cuts off the future, if there is one."},
	}
}

func (c *call) info() error {
	topics := []struct {
		names string
		show  func() error
	}{
		{"breakpoints watchpoints catchpoints", c.listPoints}, {"registers all-registers", c.registers}, {"processes inferiors threads", c.processes},
		{"history record", c.history}, {"symbol", c.symbol}, {"stack", c.backtrace}, {"maps mappings", c.maps},
	}
	word := c.word()
	for _, topic := range topics {
		if word != "" && strings.Contains(" "+topic.names, " "+word) {
			return topic.show()
		}
	}
	return c.usageError()
}

func (c *call) history() error {
	h := c.d.History()
	c.value = h
	c.paragraph(fmt.Sprintf("History runs from count %d to %d, and this is %d. It has %s, and takes %.1f MiB of the %v allowed.",
		h.Start, h.Frontier, h.Present, words.Count(h.Checkpoints, "checkpoint"), float64(h.Bytes)/(1<<20), input.Size(h.Budget)))
	return c.done()
}

func (c *call) symbol() error {
	p, err := c.subject()
	if err == nil {
		c.value = c.d.Describe(p)
		c.linef("%s", c.d.Label(p))
	}
	return err
}

func (c *call) processes() error {
	if c.d.Machine().Kernel() == nil {
		return errors.New("a bare board's processes are its guest's own affair: $uapr tells them apart")
	}
	all, rows := c.d.Processes(), []string{row("  PID", "Parent", "Name", "State", "PC")}
	for _, p := range all {
		rows = append(rows, row(fmt.Sprint(choose(p.Current, "* ", "  "), p.PID), p.Parent, p.Name, p.State, words.Label(p.PC, p.Symbol)))
	}
	c.value = all
	c.table(rows)
	return c.done()
}

func (c *call) backtrace() error {
	pid, err := c.process()
	if err != nil {
		return err
	}
	calls, err := c.d.Backtrace(pid)
	for i, f := range calls {
		if i > 0 && f.Space != calls[i-1].Space {
			c.linef("    in a system call of process %d:", f.PID)
		}
		c.linef("#%-2d %s", i, words.Label(f.Address, f.Symbol))
	}
	c.value = calls
	if len(calls) >= debug.MaxBacktrace {
		c.linef("and perhaps more")
	}
	return err
}

func (c *call) disassemble() error {
	const around, defaultLines, maxLines = 5, 16, 4096
	t, err := c.location()
	if err != nil {
		return err
	} else if !t.given {
		return c.showCode(c.d.Code(around, around))
	}
	length := int64(choose(t.size == 0, 4*defaultLines, t.size))
	if c.rest != "" {
		relative := strings.HasPrefix(strings.TrimLeft(c.rest, ", "), "+")
		length, err = c.number(0, 0, 1<<32)
		if !relative {
			length -= int64(t.Address)
		}
		if err == nil && (length <= 0 || length > 4*maxLines) {
			err = fmt.Errorf("the range must hold from 1 to %d instructions", maxLines)
		}
	}
	if err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	}
	return c.showCode(c.d.Disassemble(t.Place, min(int(length+3)/4, maxLines)))
}

func (c *call) showCode(lines []debug.Line) error {
	var rows []string
	for _, l := range lines {
		if l.Error == "" || l.Present {
			marks := choose(l.Present, "=>", "  ") + choose(l.Breakpoint, "*", " ")
			rows = append(rows, row(marks+words.Label(l.Address, l.Symbol), choose(l.Error == "", fmt.Sprintf("%08x", l.Word), ""), instruction(l)))
		}
	}
	c.value = lines
	if len(rows) == 0 {
		return errors.New(lines[0].Error)
	}
	c.table(rows)
	return nil
}

func (c *call) set() error {
	before := c.rest
	switch c.word() {
	case "history":
		size, err := input.ParseSize(strings.TrimSpace(strings.TrimPrefix(c.rest, "=")))
		if err != nil || size < debug.MinHistory || size > 1<<40 {
			return fmt.Errorf("the history's budget is a size such as 256M, and at least %v", input.Size(debug.MinHistory))
		}
		c.d.SetHistory(int(size))
		return nil
	case "var", "variable":
	default:
		c.rest = before
	}
	left, right, found := strings.Cut(c.rest, "=")
	left, c.rest = strings.TrimSpace(left), strings.TrimSpace(right)
	if !found || left == "" || c.rest == "" {
		return c.usageError()
	}
	value, err := c.number(0, -1<<31, 1<<32-1)
	if err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	}
	future := c.d.History().Frontier - c.d.Count()
	if err = c.assign(left, value); err == nil && future > 0 {
		c.paragraph(fmt.Sprintf("The %s that followed are forgotten. What they wrote to the host's files stays written.", words.Count(int(future), "step")))
	}
	return err
}

func (c *call) assign(left string, value int64) error {
	name := strings.ToLower(strings.TrimPrefix(left, "$"))
	v, _, err := c.d.Evaluate(left, 0)
	if _, isRegister := c.d.Register(name); isRegister && !v.Named || err != nil && left[0] == '$' {
		return c.d.SetRegister(name, uint32(value))
	}
	c.rest = left
	t, err := c.location()
	if err != nil {
		return err
	} else if !t.given || c.rest != "" {
		return c.usageError()
	}
	data := make([]byte, choose(t.size == 1 || t.size == 2, t.size, 4))
	if bits := 8 * len(data); value >= 1<<bits || value < -1<<(bits-1) {
		return fmt.Errorf("%d does not fit in the %s at %v", value, words.Count(len(data), "byte"), addr.Logical(t.Address))
	}
	for i := range data {
		data[i] = byte(value >> (8 * (len(data) - 1 - i)))
	}
	return c.d.Write(t.Place, data)
}
