package prompt

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
	"aviion/kernel"
)

func pointCommands() []command {
	const watched = "EXPRESSION[, LENGTH] [physical] [process N] [if CONDITION]"
	watch := func(kind debug.PointKind) func(*call) error { return func(c *call) error { return c.watch(kind) } }
	return []command{
		{names: "break b br", arguments: "[LOCATION] [process N] [if CONDITION]", summary: "Set a breakpoint",
			run: func(c *call) error { return c.breakAt(false) },
			detail: "Its page need not be mapped yet. A breakpoint on a name applies only to code that has the name. " +
				"If nothing that is loaded has it, the breakpoint is pending until something is."},
		{names: "tbreak tb", arguments: "[LOCATION] [process N] [if CONDITION]", summary: "Set a breakpoint that is deleted at its first hit",
			run: func(c *call) error { return c.breakAt(true) }},
		{names: "watch", arguments: watched, summary: "Set a watchpoint on stores", run: watch(debug.WatchWrite),
			detail: "In c it stops when the expression's value changes, and watch -l fixes the object that the expression names now. " +
				"In asm, or with a length or a space, it stops after any store to an address. The default length is the symbol's, or else 4. " +
				"A logical watchpoint sees only the processor's accesses. " +
				"A physical one also sees aliases, DMA, the kernel's copies and the CMMUs: try watch phys(buffer) physical."},
		{names: "rwatch", arguments: watched, summary: "Set a watchpoint on loads", run: watch(debug.WatchRead)},
		{names: "awatch", arguments: watched, summary: "Set a watchpoint on loads and stores", run: watch(debug.WatchAccess)},
		{names: "catch", arguments: "EVENT [NAME... | ADDRESS[, LENGTH]] [process N] [if CONDITION]", summary: "Set a catchpoint, which stops after an event",
			run: (*call).catch, words: catchWords, detail: "An address limits it to that page."},
		{names: "delete d", arguments: "[N...]", summary: "Delete some breakpoints, watchpoints and catchpoints, or all of them", words: fixed(),
			run: func(c *call) error { return c.eachPoint(c.d.Delete) }},
		{names: "clear", arguments: "[LOCATION]", summary: "Delete the breakpoints at a location, or at the current instruction", run: (*call).clear, recent: true},
		{names: "disable dis", arguments: "[N...]", summary: "Disable some or all of them", words: fixed(),
			run: func(c *call) error { return c.eachPoint(func(id int) error { return c.d.Enable(id, false) }) }},
		{names: "enable", arguments: "[N...]", summary: "Enable some or all of them", words: fixed(),
			run: func(c *call) error { return c.eachPoint(func(id int) error { return c.d.Enable(id, true) }) }},
		{names: "condition", arguments: "N [CONDITION]", summary: "Change or remove a condition", run: (*call).condition},
		{names: "ignore", arguments: "N COUNT", summary: "Ignore the next COUNT hits", run: (*call).ignore},
		{names: "commands", arguments: "[N...]", summary: "Give the commands to run at each hit, one on each line, and then end", run: (*call).commands, recent: true, words: fixed(),
			detail: "The default N is the latest. If the first command is silent, the stop is not printed. A command that moves the machine ends the list."},
	}
}

// takeCondition takes "if CONDITION" from the end.
func (c *call) takeCondition() (string, error) {
	before, condition, found := strings.Cut(" "+strings.ReplaceAll(c.rest, "\t", " ")+" ", " if ")
	c.rest, condition = strings.TrimSpace(before), strings.TrimSpace(condition)
	if found && condition == "" {
		return "", c.usageError()
	}
	return condition, nil
}

// add sets a point. It calls read to parse the arguments that are specific to
// the point's kind.
func (c *call) add(p debug.Point, read func(*debug.Point) error) (err error) {
	if p.Condition, err = c.takeCondition(); err != nil {
		return err
	}
	if err := read(&p); err != nil {
		return err
	} else if err := c.done(); err != nil {
		return err
	}
	if p, err = c.d.Add(p); err == nil {
		c.value = p
		c.linef("%s %d%s %s", words.Capital(kindName(p)), p.ID, choose(p.Kind == debug.Break && !p.Pending, " at", ":"), describePoint(p))
	}
	return err
}

func (c *call) breakAt(once bool) error {
	return c.add(debug.Point{Kind: debug.Break, Once: once}, func(p *debug.Point) (err error) {
		arguments := c.rest
		p.At, err = c.qualifiers()
		if err != nil {
			return err
		}
		mayWait := c.pending == "on" || c.pending == "" && (c.inC() || strings.Contains(c.rest, ":") || c.isDynamic())
		p.Spec, err = c.spec(c.inC() || mayWait && isIdentifier(c.rest) && !c.isSymbol(c.rest))
		if p.Spec != "" || err != nil {
			p.Pending = mayWait
			return err
		}
		space := p.At
		c.rest = arguments
		t, err := c.location()
		p.At = t.Place
		if c.inC() { // the address applies in any process, whichever the expression pointed into
			p.At.Space, p.At.PID = space.Space, space.PID
		}
		if !t.given {
			p.At.Address = uint32(c.d.SelectedFrame().Address)
		}
		return err
	})
}

// isDynamic reports whether any process may load more code into itself.
func (c *call) isDynamic() bool {
	k := c.d.Machine().Kernel()
	return k != nil && slices.ContainsFunc(k.Processes(), func(p kernel.ProcessInfo) bool { return p.Dynamic })
}

func (c *call) clear() (err error) {
	sites := []debug.Place{{Address: uint32(c.d.SelectedFrame().Address)}}
	if c.rest != "" {
		sites, err = c.sites(c.inC())
	}
	var deleted []int
	for _, p := range c.d.Points() {
		if err == nil && p.Kind == debug.Break && !p.Pending && slices.ContainsFunc(sites, func(s debug.Place) bool { return s.Address == p.At.Address }) {
			deleted, err = append(deleted, p.ID), c.d.Delete(p.ID)
			c.linef("Deleted breakpoint %d.", p.ID)
		}
	}
	c.value = deleted
	if err == nil && deleted == nil {
		return errors.New("there is no breakpoint there")
	}
	return err
}

// span takes an address and a length.
func (c *call) span(p *debug.Point, length uint32) error {
	t, err := c.location()
	p.At = t.Place
	if err != nil || !t.given {
		return err
	}
	n, err := c.number(int64(cmp.Or(t.size, length)), 1, debug.MaxWatch)
	p.Length = uint32(n)
	return err
}

func (c *call) watch(kind debug.PointKind) error {
	return c.add(debug.Point{Kind: kind}, func(p *debug.Point) error {
		if strings.HasPrefix(c.rest, "$") && slices.Contains(debug.RegisterNames(), c.rest[1:]) {
			return fmt.Errorf("a register cannot be watched: for the memory that it points to, use watch *%s", c.rest)
		}
		if c.inC() && c.watchesExpression(p) {
			return nil
		}
		err := c.span(p, 4)
		if err == nil && p.Length == 0 {
			return c.usageError()
		}
		return err
	})
}

// watchesExpression consumes the arguments if they are a C expression whose value is to
// be watched. It leaves them if they are an address with a length or a space.
func (c *call) watchesExpression(p *debug.Point) bool {
	arguments := c.rest
	if first := c.word(); first == "-l" || first == "-location" {
		p.Pinned, arguments = true, c.rest
	}
	c.rest = arguments
	of, err := c.qualifiers()
	_, notNumber := input.Number(c.rest, 32)
	t, _, badType := c.d.FrameFor(of.PID).TypeOf(c.rest)
	isAddress := notNumber == nil || badType == nil && strings.HasPrefix(c.rest, "&") && t.Kind == debuginfo.Pointer
	if err != nil || badType != nil || isAddress || of.Space != debug.AnySpace {
		c.rest = arguments
		return false
	}
	p.At.PID, p.Expression, c.rest = of.PID, c.rest, ""
	return true
}

func (c *call) catch() error {
	return c.add(debug.Point{Kind: debug.Catch}, func(p *debug.Point) (err error) {
		p.Event = strings.ToLower(c.word())
		if p.Event == "" {
			return fmt.Errorf("catch what? Choose from %s", strings.Join(catchWords(c.Session, nil), ", "))
		}
		if strings.HasPrefix(p.Event, "vm_") { // a routine's name implies the event
			p.Event, c.rest = "vm", strings.TrimSpace(strings.TrimSuffix(p.Event, "vm_*")+" "+c.rest)
		}
		// Accept common alternative spellings.
		for _, what := range debug.Catches() {
			bare := strings.NewReplacer("-", "", "_", "", "patc", "", "tlb", "", "checker", "", "descriptorwrite", "descriptor")
			if name := bare.Replace(bare.Replace(p.Event)); name == bare.Replace(what.Name) || name == what.Name+"call" || name+"ion" == what.Name {
				p.Event = what.Name
			}
		}
		if len(c.d.CatchNames(p.Event)) == 0 {
			return c.span(p, 1)
		}
		p.At, err = c.qualifiers()
		p.Names, c.rest = strings.Fields(strings.ReplaceAll(c.rest, ",", " ")), ""
		return err
	})
}

func catchWords(s *Session, before []string) (names []string) {
	if len(before) == 0 {
		for _, c := range debug.Catches() {
			names = append(names, c.Name)
		}
	} else {
		names = s.Debugger.CatchNames(before[0])
		if len(names) == 0 {
			names = s.expressionWords()
		}
	}
	return names
}

func kindName(p debug.Point) string { return choose(p.Once, "temporary ", "") + p.Kind.String() }

func describePoint(p debug.Point) string {
	parts := append([]string{p.Event}, p.Names...)
	switch {
	case p.Expression != "":
		return choose(p.Pinned, "-location ", "") + input.Printable(p.Expression) + describeCondition(p)
	case p.Pending:
		return input.Printable(p.Spec) + ", pending until code that has it is loaded" + describeCondition(p)
	case p.At.Space != debug.AnySpace:
		parts = append(parts, p.At.Space.String())
	}
	if p.Kind == debug.Break || p.Length > 0 {
		parts = append(parts, words.Label(addr.Logical(p.At.Address), p.Symbol))
	}
	text := strings.TrimSpace(strings.Join(parts, " "))
	if p.Length > 1 || p.Length == 1 && p.Kind != debug.Catch {
		text += ", " + words.Count(int(p.Length), "byte")
	}
	if p.Source.Number != 0 {
		text += ", " + p.Source.String()
	}
	return text + choose(p.At.PID == 0, "", fmt.Sprint(", in process ", p.At.PID)) + describeCondition(p)
}

func describeCondition(p debug.Point) string {
	return choose(p.Condition == "", "", ", if "+input.Printable(p.Condition))
}

func (c *call) pointNumber() (int, error) {
	id, err := input.Number(c.word(), 31)
	if err != nil {
		return 0, c.usageError()
	}
	return int(id), nil
}

func (c *call) eachPoint(do func(id int) error) error {
	if c.rest == "" {
		for _, p := range c.d.Points() {
			c.rest += fmt.Sprint(p.ID, " ")
		}
	}
	for c.rest != "" {
		id, err := c.pointNumber()
		if err == nil {
			err = do(id)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *call) condition() error {
	id, err := c.pointNumber()
	if err != nil {
		return err
	}
	return c.d.SetCondition(id, c.rest)
}

func (c *call) ignore() error {
	id, err := c.pointNumber()
	if err != nil || c.rest == "" {
		return c.usageError()
	}
	hits, err := c.count()
	if err != nil {
		return err
	}
	return c.d.Ignore(id, int(min(hits, math.MaxInt32)))
}

func (c *call) listPoints() error {
	all, rows := c.d.Points(), []string{row("N", "Kind", "Hits", "What")}
	c.value = all
	if len(all) == 0 {
		c.paragraph("There is no breakpoint, watchpoint or catch.")
		return c.done()
	}
	for _, p := range all {
		state := choose(p.Disabled, " (disabled)", choose(p.Ignore == 0, "", fmt.Sprintf(" (ignoring %d more)", p.Ignore)))
		rows = append(rows, row(p.ID, kindName(p), p.Hits, describePoint(p)+state))
		for _, line := range c.lists[p.ID] {
			rows = append(rows, row("", "", "", "  "+input.Printable(line)))
		}
	}
	c.table(rows)
	return c.done()
}
