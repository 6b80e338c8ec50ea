package prompt

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/input"
)

func pointCommands() []command {
	const watched = "ADDRESS[, LENGTH] [physical] [process N] [if CONDITION]"
	watch := func(kind debug.PointKind) func(*call) error { return func(c *call) error { return c.watch(kind) } }
	return []command{
		{names: "break b br", arguments: "[ADDRESS] [process N] [if CONDITION]", summary: "Stop before an instruction",
			run:    func(c *call) error { return c.breakAt(false) },
			detail: "Its page need not be mapped yet. One set by a symbol holds only in programs that have that symbol there."},
		{names: "tbreak tb", arguments: "[ADDRESS] [process N] [if CONDITION]", summary: "Stop before an instruction, once",
			run: func(c *call) error { return c.breakAt(true) }},
		{names: "watch", arguments: watched, summary: "Stop after a store", run: watch(debug.WatchWrite),
			detail: "The length is the symbol's, or else 4. A logical watch sees the processor's accesses, wherever the page is. " +
				"A physical one also sees aliases, DMA, the kernel's copies and the CMMUs: try watch phys(buffer) physical."},
		{names: "rwatch", arguments: watched, summary: "Stop after a load", run: watch(debug.WatchRead)},
		{names: "awatch", arguments: watched, summary: "Stop after a load or a store", run: watch(debug.WatchAccess)},
		{names: "catch", arguments: "EVENT [NAME... | ADDRESS[, LENGTH]] [process N] [if CONDITION]", summary: "Stop after an event",
			run: (*call).catch, words: catchWords, detail: "An address narrows it to that page."},
		{names: "delete d", arguments: "[N...]", summary: "Remove breakpoints, watchpoints and catches, or all of them", words: fixed(),
			run: func(c *call) error { return c.eachPoint(c.d.Delete) }},
		{names: "disable dis", arguments: "[N...]", summary: "Turn them off", words: fixed(),
			run: func(c *call) error { return c.eachPoint(func(id int) error { return c.d.Enable(id, false) }) }},
		{names: "enable", arguments: "[N...]", summary: "Turn them on again", words: fixed(),
			run: func(c *call) error { return c.eachPoint(func(id int) error { return c.d.Enable(id, true) }) }},
		{names: "condition", arguments: "N [CONDITION]", summary: "Change or remove a condition", run: (*call).condition},
		{names: "ignore", arguments: "N HITS", summary: "Pass over some hits", run: (*call).ignore},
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
		c.linef("%s %d%s %s", words.Capital(kindName(p)), p.ID, choose(p.Kind == debug.Break, " at", ":"), describePoint(p))
	}
	return err
}

func (c *call) breakAt(once bool) error {
	return c.add(debug.Point{Kind: debug.Break, Once: once}, func(p *debug.Point) error {
		t, err := c.location()
		p.At = t.Place
		if !t.given {
			p.At.Address = uint32(c.d.Location().Address)
		}
		return err
	})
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
		err := c.span(p, 4)
		if err == nil && p.Length == 0 {
			return c.usageError()
		}
		return err
	})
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
	if p.At.Space != debug.AnySpace {
		parts = append(parts, p.At.Space.String())
	}
	if p.Kind == debug.Break || p.Length > 0 {
		parts = append(parts, words.Label(addr.Logical(p.At.Address), p.Symbol))
	}
	text := strings.TrimSpace(strings.Join(parts, " "))
	if p.Length > 1 || p.Length == 1 && p.Kind != debug.Catch {
		text += ", " + words.Count(int(p.Length), "byte")
	}
	return text + choose(p.At.PID == 0, "", fmt.Sprint(", in process ", p.At.PID)) + choose(p.Condition == "", "", ", if "+input.Printable(p.Condition))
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
	}
	c.table(rows)
	return c.done()
}
