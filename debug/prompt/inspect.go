package prompt

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/input"
	"aviion/machine"
	"aviion/object"
)

func inspectCommands() []command {
	return []command{
		{names: "registers regs", arguments: "[NAME...] [process N]", summary: "Show the registers", run: (*call).registers,
			words: fixed(debug.RegisterNames()...), detail: "The PSR, the shadow registers and the DMT registers are decoded."},
		{names: "x", arguments: "[/NFU] ADDRESS", summary: "Examine memory", run: (*call).examine,
			detail: "As in gdb, N is a count, F a format (x, d, u, o, t, c, a, f, s or i) and U a unit (b, h, w or g). A negative count shows what comes before the address. " +
				"A page that is in swap or in a file is read from there."},
		{names: "print p", arguments: "[/F] EXPRESSION", summary: "Print the value of an expression", run: (*call).print,
			detail: "In asm a symbol stands for its address, so *counter is the variable's value. *ADDRESS@N is an array of N elements."},
		{names: "printf", arguments: `"FORMAT"[, EXPRESSION...]`, summary: "Print values as C's printf does", run: (*call).printf, recent: true},
		{names: "echo", arguments: "TEXT", summary: "Print text, with C's escapes and no added newline", run: (*call).echo, recent: true, words: fixed()},
		{names: "display", arguments: "[/F] [EXPRESSION]", summary: "Print an expression at every stop", run: (*call).display, recent: true,
			detail: "With the format i or s, or a unit, it examines memory: try display/i $pc."},
		{names: "undisplay", arguments: "[N...]", summary: "Remove some displays, or all of them", run: (*call).undisplay, recent: true, words: fixed()},
		{names: "whatis", arguments: "EXPRESSION | TYPE", summary: "Print the name of a C type", recent: true, run: func(c *call) error { return c.whatis(false) }},
		{names: "ptype", arguments: "EXPRESSION | TYPE", summary: "Print the definition of a C type", recent: true, run: func(c *call) error { return c.whatis(true) }},
		{names: "find", arguments: "[/U] [/N] START, END | +LENGTH, VALUE...", summary: "Search memory for a sequence of values", run: (*call).find, recent: true,
			detail: "U is the unit of each number, and N the most matches to list. A string matches without its final NUL. $_ is then the last match."},
		{names: "disassemble disas disasm", arguments: "[/s] [ADDRESS[, END | , +LENGTH]]", summary: "Disassemble a function, a range, or the code around the PC", run: (*call).disassemble,
			detail: "/s adds the source lines."},
		{names: "processes ps", summary: "List the built-in kernel's processes", run: (*call).processes, words: fixed()},
		{names: "info i", arguments: "TOPIC", summary: "Show information on a topic", run: (*call).info, words: topicNames},
		{names: "set", arguments: "[var] TARGET = VALUE | SETTING VALUE", summary: "Change a register, memory, a variable or a setting", run: (*call).set,
			detail: "In asm a target is $REGISTER, $VARIABLE, *ADDRESS, *(char*)ADDRESS or *(short*)ADDRESS. Changing the machine discards any later history. " +
				"The settings are language c|asm|auto, history SIZE, breakpoint pending on|off|auto, print pretty on|off, print elements N and listsize N.",
			words: func(s *Session, before []string) []string {
				return append(settingWords(s, before), s.expressionWords()...)
			}},
		{names: "show", arguments: "language|convenience", summary: "Show the language, or the convenience variables", run: (*call).show, recent: true, words: fixed("language", "convenience")},
	}
}

// topics are the subcommands of info. An abbreviation means the first that it fits.
func topics() []command {
	return []command{
		{names: "breakpoints watchpoints catchpoints", summary: "The breakpoints, watchpoints and catchpoints", run: (*call).listPoints},
		{names: "registers all-registers", arguments: "[NAME...]", summary: "The registers", run: (*call).registers},
		{names: "processes inferiors threads", summary: "The built-in kernel's processes", run: (*call).processes},
		{names: "history record", summary: "How far back the debugger can go", run: (*call).history},
		{names: "symbol", arguments: "ADDRESS", summary: "The symbol at an address", run: (*call).symbol},
		{names: "stack", summary: "The backtrace", run: (*call).backtrace},
		{names: "maps mappings", summary: "What the address spaces map", run: (*call).maps},
		{names: "locals", summary: "The selected frame's variables", run: func(c *call) error { return c.showScope(debug.StackFrame.Locals, "No locals.") }},
		{names: "args", summary: "The selected frame's arguments", run: func(c *call) error { return c.showScope(debug.StackFrame.Arguments, "No arguments.") }},
		{names: "frame", summary: "The selected frame and its caller", run: (*call).describeFrame},
		{names: "functions", arguments: "[REGEXP]", summary: "The functions, with their declarations", run: func(c *call) error { return c.listSymbols(object.Function) }},
		{names: "variables", arguments: "[REGEXP]", summary: "The global and static variables", run: func(c *call) error { return c.listSymbols(object.Variable) }},
		{names: "line", arguments: "[LOCATION]", summary: "The address of a line, or the line of an address", run: (*call).describeLine},
		{names: "source", summary: "The current source file", run: (*call).describeSource},
		{names: "sources", arguments: "[REGEXP]", summary: "All the source files", run: (*call).listSources},
		{names: "sharedlibrary", summary: "The files whose code the process has mapped", run: (*call).libraries},
		{names: "devices", summary: "The devices, and their physical addresses", run: (*call).devices},
		{names: "display", summary: "The expressions that are printed at every stop", run: (*call).listDisplays},
		{names: "warnings", summary: "The driver checker's warnings, each with a count for goto", run: (*call).warnings},
	}
}

func topicNames(*Session, []string) (names []string) {
	for _, t := range topics() {
		names = append(names, t.name())
	}
	return names
}

func (c *call) info() error {
	word := c.word()
	for _, t := range topics() {
		if word != "" && strings.Contains(" "+t.names, " "+word) {
			c.command.arguments = t.usage()
			return t.run(c)
		}
	}
	return fmt.Errorf("usage: info %s", strings.Join(topicNames(nil, nil), "|"))
}

func (c *call) devices() error {
	m := c.d.Machine()
	all := append([]machine.DeviceRange{{Name: "RAM", Size: uint32(len(m.Bus.RAM()))}}, m.DeviceRanges()...)
	rows := []string{row("First", "Last", "Device")}
	for _, r := range all {
		rows = append(rows, row(r.Base, r.Base+addr.Physical(r.Size-1), r.Name))
	}
	c.value = all
	c.table(rows)
	return c.done()
}

func (c *call) libraries() error {
	if c.d.Machine().Kernel() == nil {
		return errors.New("only the built-in kernel's processes can be shown")
	}
	pid, _ := c.d.Selection()
	m, err := c.d.Map(debug.Place{Space: debug.User, PID: pid})
	if err != nil {
		return err
	}
	code := slices.DeleteFunc(m.Regions, func(r debug.Region) bool { return r.Protection != "r-x" })
	rows := []string{row("First", "Last", "What")}
	for _, r := range code {
		rows = append(rows, row(r.Start, r.Start+addr.Logical(r.Pages)*addr.PageSize-1, r.Name))
	}
	c.value = code
	c.table(rows)
	return c.done()
}

func (c *call) warnings() error {
	all := c.d.CheckerWarnings()
	for _, w := range all {
		c.wrap(fmt.Sprintf("%8d  ", w.Count), w.String())
	}
	c.value = all
	if len(all) == 0 {
		c.linef("The driver checker has given no warning.")
	}
	return c.done()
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
		return errors.New("the debugger cannot list a bare board's processes, but $uapr is different in each")
	}
	all, rows := c.d.Processes(), []string{row("  PID", "Parent", "Name", "State", "PC")}
	for _, p := range all {
		rows = append(rows, row(fmt.Sprint(choose(p.Current, "* ", "  "), p.PID), p.Parent, p.Name, p.State, words.Label(p.PC, p.Symbol)))
	}
	c.value = all
	c.table(rows)
	return c.done()
}

func (c *call) disassemble() error {
	const around, defaultLines, maxLines = 5, 16, 4096
	withSource := strings.HasPrefix(c.rest, "/") && strings.ContainsAny(c.word(), "sm")
	if f := c.d.SelectedFrame(); c.rest == "" && c.inC() && f.HasVariables() {
		c.rest = f.Function()
	}
	show := choose(withSource, c.showCodeAndSource, c.showCode)
	t, err := c.location()
	if err != nil {
		return err
	} else if !t.given {
		return show(c.d.Code(around, around))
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
	return show(c.d.Disassemble(t.Place, min(int(length+3)/4, maxLines)))
}

func (c *call) showCodeAndSource(lines []debug.Line) (err error) {
	for rest := lines; len(rest) > 0 && err == nil; {
		n := slices.IndexFunc(rest, func(l debug.Line) bool { return l.Source != rest[0].Source })
		n = choose(n < 0, len(rest), n)
		c.showSourceLine(rest[0].Source)
		err, rest = c.showCode(rest[:n]), rest[n:]
	}
	c.value = lines
	return err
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
