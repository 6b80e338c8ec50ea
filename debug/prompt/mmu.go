package prompt

import (
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/event"
)

func mmuCommands() []command {
	return []command{
		{names: "walk", arguments: "[ADDRESS] [load|store|fetch]", summary: "Show how an address is translated, stage by stage", run: (*call).walk,
			detail: "It has no side effects. The default address is that of the last stop, or of the next instruction's access."},
		{names: "step-mmu sm", arguments: "[N|all] [fetch]", summary: "Step through the next memory access, one stage at a time", run: (*call).stepMMU, repeats: true, words: fixed("all", "fetch"),
			detail: "It runs to the next load or store, or to the next fetch that needs a table search. With fetch, it stops at any fetch. " +
				"The stages end with the write-back of U and M, or with the fault and its handling. all shows every remaining stage."},
		{names: "why", arguments: "[ADDRESS]", summary: "Show the history of a page", run: (*call).why,
			detail: "Each line has a count for goto. It replays the whole history, so it takes about as long as the run did."},
		{names: "atc tlb", arguments: "[data|code]", summary: "List the BATC and the PATC, and mark stale entries", run: (*call).atc, words: fixed("data", "code")},
		{names: "maps", arguments: "[user|supervisor|process N]", summary: "List what an address space maps", run: (*call).maps, words: fixed("user", "supervisor", "process"),
			detail: "Under the built-in kernel it lists the regions. On a board it lists what the BATC and the tables map."},
		{names: "frame frames f", arguments: "[N]", summary: "Describe a physical frame or, in c, select a stack frame", run: (*call).frame,
			detail: "frames is for a physical frame in either language. It shows the mappings and the wires or, with no number, counts the frames by use. " +
				"The frame of an address is phys(ADDRESS)>>12."},
		{names: "heap", summary: "List the built-in kernel's heap allocations and their callers", run: (*call).heap, words: fixed()},
		{names: "cache", arguments: "[ADDRESS|all]", summary: "Show the data cache, or its lines for an address's page", run: (*call).cache,
			detail: "It needs --cache. A line that differs from memory is shown with both values."},
	}
}

func (c *call) walk() error {
	accesses := map[string]debug.Access{"read": debug.Load, "store": debug.Store, "write": debug.Store, "fetch": debug.Fetch, "execute": debug.Fetch}
	kinds := []string{"load", "read", "store", "write", "fetch", "execute"}
	word := c.lastWord(kinds...)
	if before := c.rest; word == "" { // it may come before a qualifier too
		for _, kind := range kinds {
			if head, tail, found := strings.Cut(before, " "+kind+" "); found && !strings.ContainsAny(tail[:1], "+-*/") {
				word, c.rest = kind, head+" "+tail
			}
		}
	}
	p, err := c.subject()
	if err != nil {
		return err
	}
	w, err := c.d.Walk(c.ctx, p, choose(word == "", c.d.LikelyAccess(p), accesses[word]))
	if err != nil {
		return err
	}
	c.value = w
	c.showAccess(w)
	for i, s := range w.Stages {
		if s.Skipped && !w.Stages[i-1].Skipped {
			c.linef("  The CMMU looks no further. The tables say:")
		}
		c.showStage(s)
	}
	if w.Fault == event.NoFault {
		c.wrap(fmt.Sprintf(stageFormat, words.Frame(w.Physical.Frame()), w.Physical.Page(), "", ""), w.Frame)
	}
	c.paragraph(w.Verdict)
	c.showStale(w.Stale)
	return nil
}

const stageFormat = "  %-20s%-12s%-12s%-11s "

func (c *call) showAccess(w debug.Walk) {
	a := addr.Logical(w.At.Address)
	c.linef("%s %s %s in %s", words.Capital(w.Access.String()), choose(w.Access == debug.Store, "to", "from"), words.Label(a, w.Symbol), spaceName(w.At))
	c.linef("  segment %#x, page %#x, offset %#x", uint32(a>>22), uint32(a>>addr.PageShift&0x3ff), a.Offset())
}

func (c *call) showStage(s debug.Stage) {
	where, value := s.Address.String(), choose(s.Found, hex(s.Value), "")
	if s.Stage == event.StageBATC || s.Stage == event.StagePATC {
		where = choose(s.Found, fmt.Sprint("slot ", s.Slot), "")
	}
	c.linef(stageFormat+"%s", s.Stage, where, value, s.Flags, s.Meaning)
}

func (c *call) stepMMU() (err error) {
	fetch := c.lastWord("fetch") != ""
	all := c.lastWord("all") != ""
	fetch = fetch || c.lastWord("fetch") != ""
	n, err := c.number(1, 1, 1000)
	if err != nil || c.rest != "" {
		return choose(err == nil, c.usageError(), err)
	}
	var steps []debug.MMUStep
	for ; n > 0; n -= choose[int64](all && !steps[len(steps)-1].Last, 0, 1) {
		s := c.d.StepMMU(c.ctx, fetch)
		steps = append(steps, s)
		if s.First {
			c.showLocation(s.From)
			c.showAccess(s.Walk)
		}
		if s.Stage != nil {
			c.showStage(*s.Stage)
		}
		for i, line := range s.Lines {
			c.wrap(fmt.Sprintf("  %-20s", choose(i == 0, s.Name, "")), line)
		}
		if s.Stop != nil && (s.Last || s.Stop.Reason != debug.Arrived) {
			_ = c.showStop(*s.Stop)
			n = choose(s.Stop.Reason == debug.Arrived, n, 0)
		}
	}
	c.value = steps
	return nil
}

func (c *call) why() error {
	p, err := c.subject()
	if err != nil {
		return err
	}
	story, err := c.d.Why(c.ctx, p)
	if err != nil {
		return err
	}
	c.value = story
	a := addr.Logical(story.At.Address)
	c.linef("Page %v in %s%s", a.Page(), spaceName(story.At), choose(story.Symbol == "", "", ", which holds "+story.Symbol))
	width := len(fmt.Sprint(c.d.Count()))
	for _, h := range story.Happenings {
		if h.Omitted > 0 {
			c.linef("  %*s  (%d more are left out.)", width, "", h.Omitted)
		}
		c.wrap(fmt.Sprintf("  %*d  ", width, h.Count), h.Text)
	}
	if len(story.Happenings) == 0 {
		c.linef("  Nothing has happened to it since history began.")
	}
	c.paragraph(story.Now)
	if story.Conclusion != "" {
		c.paragraph(story.Conclusion)
	}
	return nil
}

func (c *call) atc() error {
	var shown []debug.ATC
	for _, u := range []event.Unit{event.DataUnit, event.CodeUnit} {
		if c.rest != "" && c.rest != u.String() {
			continue
		}
		atc, rows := c.d.ATC(u), []string{row("  Slot", "Space", "Logical", "Physical", "Flags")}
		for _, e := range atc.BATC {
			rows = append(rows, row(fmt.Sprint("  BATC ", e.Slot), e.Space, e.Logical, e.Physical, e.Flags, choose(e.Slot < 8, "", "hard-wired")))
		}
		for _, e := range atc.PATC {
			rows = append(rows, row(fmt.Sprint("  PATC ", e.Slot), e.Space, e.Logical, e.Physical, e.Flags, choose(e.Stale == "", "", "stale: "+e.Stale)))
		}
		c.linef("The %v CMMU: %d of 56 PATC slots are in use, and the next miss takes slot %d", u, len(atc.PATC), atc.Next)
		rows[0] += "\t"
		c.table(rows)
		shown = append(shown, atc)
	}
	c.value = shown
	if shown == nil {
		return c.usageError()
	}
	return nil
}
