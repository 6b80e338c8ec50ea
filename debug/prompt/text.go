package prompt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
)

func (c *call) linef(format string, args ...any) {
	c.text.WriteString(strings.TrimRight(fmt.Sprintf(format, args...), " ") + "\n")
}

func (c *call) paragraph(text string) { c.wrap("", text) }

// wrap writes text after a heading, and indents continuation lines to the
// heading's width.
func (c *call) wrap(heading, text string) {
	line, empty := heading, true
	for word := range strings.FieldsSeq(text) {
		if !empty && len(line)+1+len(word) > cmp.Or(c.Width, 100) {
			c.linef("%s", line)
			line, empty = strings.Repeat(" ", len(heading)), true
		}
		line, empty = line+choose(empty, "", " ")+word, false
	}
	c.linef("%s", line)
}

// table aligns rows whose cells are separated by tabs.
func (c *call) table(rows []string) {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, strings.Join(rows, "\n"))
	_ = w.Flush() // a Builder cannot fail
	for line := range strings.Lines(text.String()) {
		c.linef("%s", strings.TrimSuffix(line, "\n"))
	}
}

// row joins cells into one row for table.
func row(cells ...any) string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = fmt.Sprint(cell)
	}
	return strings.Join(texts, "\t")
}

func choose[T any](first bool, a, b T) T { return words.Choose(first, a, b) }

func hex(word uint32) string { return fmt.Sprintf("0x%08x", word) }

// blankIfZero formats n, or returns "" for 0.
func blankIfZero(n int) string { return choose(n == 0, "", fmt.Sprint(n)) }

// spaceName names the address space of a resolved place.
func spaceName(p debug.Place) string {
	switch {
	case p.PID != 0:
		return fmt.Sprint("process ", p.PID)
	case p.Space == debug.Physical:
		return "physical memory"
	default:
		return p.Space.String() + " space"
	}
}

func instruction(l debug.Line) string { return cmp.Or(l.Text, "("+l.Error+")") }

func (c *call) showLocation(l debug.Location) { c.showPosition(l, false) }

// showPosition prints the count and the next instruction. In C it prints the function, unless
// that has just been announced, and the source line.
func (c *call) showPosition(l debug.Location, announced bool) {
	who := l.Space.String()
	if hosted := c.d.Machine().Kernel() != nil; hosted && l.Space == addr.Supervisor {
		who = "driver" + choose(l.PID == 0, "", fmt.Sprint(" for process ", l.PID))
	} else if hosted {
		who = fmt.Sprint("process ", l.PID)
	} else if len(c.d.Machine().Processors) > 1 {
		who = fmt.Sprintf("processor %d, %s", l.Processor, who)
	}
	switch at := words.Label(l.Address, l.Symbol); {
	case l.Ended && c.d.Machine().Kernel() != nil:
		c.linef("[count %d, the end]", l.Count)
	case l.Ended:
		c.linef("[count %d, the end] %s", l.Count, at)
	case l.Waiting:
		c.linef("[count %d, %s] %s  (waiting for input, or for time to pass)", l.Count, who, at)
	case l.Interrupt:
		c.linef("[count %d, %s] %s  (an interrupt comes first)", l.Count, who, at)
	case c.inC() && l.Source.Number != 0:
		f := c.d.SelectedFrame()
		c.linef("[count %d, %s] %s", l.Count, who, choose(announced, at, f.String()))
		if !c.showSourceLine(l.Source) || c.command.repeats && strings.HasSuffix(c.name, "i") {
			c.linef("=> %s  %s", at, instruction(l.Line))
		}
	default:
		c.linef("[count %d, %s] %s  %s", l.Count, who, at, instruction(l.Line))
	}
}

func (c *call) showStop(stop debug.Stop) error {
	c.value, c.listing = stop, listing{}
	if c.schedule(stop) {
		return nil
	}
	announced := false
	for _, note := range stop.Notes {
		c.wrap("  ", note)
	}
	for _, s := range stop.Stale {
		c.showStale(&s)
	}
	for _, hit := range stop.Hits {
		heading := fmt.Sprintf("%s %d", words.Capital(hit.Kind.String()), hit.Point)
		if label := words.Label(stop.Location.Address, stop.Location.Symbol); hit.Kind == debug.Break && c.inC() && stop.Location.Source.Number != 0 {
			c.linef("%s, %v%s", heading, c.d.SelectedFrame(), strings.TrimPrefix(hit.Text, label))
			announced = true
			continue
		}
		c.wrap(heading+choose(hit.Kind == debug.Break, ", ", ": "), hit.Text)
		if hit.OldValue != "" {
			c.linef("Old value = %s\nNew value = %s", hit.OldValue, hit.NewValue)
		} else if hit.NewValue != "" {
			c.linef("Value = %s", hit.NewValue)
		}
		if hit.New != nil {
			c.linef("  %snew value 0x%x", choose(hit.Old == nil, "", fmt.Sprintf("old value 0x%x, ", hit.Old)), hit.New)
		}
	}
	for _, note := range slices.Compact(stop.Unseen) {
		c.paragraph(note)
	}
	switch {
	case stop.Ending != "":
		c.paragraph(stop.Ending)
	case stop.Reason == debug.Interrupted:
		c.paragraph("Interrupted.")
	case stop.Reason == debug.NoHistory:
		c.paragraph("This is the start of history.")
	case stop.Reason == debug.Limited:
		c.paragraph("This is the limit that --max-instructions set.")
	}
	c.showPosition(stop.Location, announced)
	c.showDisplays()
	return nil
}

func (c *call) showStale(s *debug.Stale) {
	if s == nil {
		return
	}
	whose := choose(len(c.d.Machine().Processors) > 1, fmt.Sprintf("processor %d's", s.Processor), "the")
	entry := fmt.Sprintf("%s %v PATC's entry for %v page %v", whose, s.Unit, s.Space, s.Page)
	if s.Use != "" {
		entry = fmt.Sprintf("at count %d, %s used %s, which", s.Count, s.Use, entry)
	}
	cause := words.Capital(s.Cause) + "."
	if s.CauseCount != 0 {
		cause = fmt.Sprintf("In step %d, %s, and no flush%s has followed.", s.CauseCount, s.Cause, choose(whose == "the", "", " of "+whose+" PATC"))
	}
	c.wrap("Warning: ", fmt.Sprintf("%s is stale: %s. %s", entry, s.Difference, cause))
}
