package view

import (
	"context"
	"image"
	"slices"
	"strings"

	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/input"
	"aviion/internal/pane"
)

// maxTranscript is how many lines the command line keeps, and maxTyped how long a command may be.
const maxTranscript, maxTyped = 5000, 4096

// Commands is the language of the window's command line. Package prompt implements it.
type Commands interface {
	// Execute runs a line, and wraps its answer at a width.
	Execute(ctx context.Context, line string, width int) Answer
	// Report describes a stop that the window has run the machine to.
	Report(ctx context.Context, stop debug.Stop) Answer
	// Greeting returns the text that the command line starts with.
	Greeting(width int) string
	Prompt() string
	// Complete returns a line with its last word extended, and any choices that remain.
	Complete(line string) (completed, choices string)
	// Recall returns an earlier command. The latest is at 0.
	Recall(back int) (line string, ok bool)
}

// Answer is the outcome of a command.
type Answer struct {
	Text string
	Err  error
	// Stop is set if the machine has moved, and Examined if the command showed memory.
	Stop     *debug.Stop
	Examined *debug.Place
	// Resume asks the window to run the machine, and Quit asks it to close.
	Resume, Quit bool
}

// commandLine is the state of the Command panel.
type commandLine struct {
	commands   Commands // nil if the window has none
	transcript []textRow
	typed      []rune
	cursor     int
	recalled   int // how many commands back the arrow keys have gone
}

type textRow struct {
	text string
	ink  colour
}

func (c *commandLine) print(text string, ink colour) {
	for line := range strings.Lines(text) {
		c.transcript = append(c.transcript, textRow{input.Printable(strings.TrimSuffix(line, "\n")), ink})
	}
	c.transcript = slices.Delete(c.transcript, 0, max(len(c.transcript)-maxTranscript, 0))
}

func (c *commandLine) setTyped(head string, tail []rune) {
	c.cursor = len([]rune(head))
	c.typed = append([]rune(head), tail...)
}

// edit reports whether an event belongs to the command line.
func (v *viewer) edit(ctx context.Context, g inputEvent) bool {
	if v.commands == nil || g.Kind != pane.Text && g.Kind != pane.Key {
		return false
	}
	head, tail, key := string(v.typed[:v.cursor]), slices.Clone(v.typed[v.cursor:]), g.Text
	switch {
	case g.Kind == pane.Text:
		if len(v.typed) < maxTyped {
			v.setTyped(head+input.Printable(g.Text), tail)
		}
		key = ""
	case strings.HasPrefix(key, "Arrow") && (g.Shift || g.Control), key == tabKey:
		return false
	case g.Control:
		key = "^" + strings.ToUpper(key)
	}
	switch key {
	case "PageUp", "PageDown":
		v.scroll[commandPanel] += words.Choose(key == "PageUp", -1, 1) * max(v.layout.rows(commandPanel)-2, 1)
		return true
	case "Enter", "NumpadEnter":
		v.enter(ctx)
	case "Tab":
		completed, choices := v.commands.Complete(head)
		v.print(choices, muted)
		v.setTyped(completed, tail)
	case "ArrowUp", "^P":
		v.recall(v.recalled + 1)
	case "ArrowDown", "^N":
		v.recall(max(v.recalled-1, 0))
	case "^C":
		v.setTyped("", nil)
		v.running = false
	default:
		v.moveOrErase(key, head, tail)
	}
	v.scroll[commandPanel] = 0
	return true
}

func (c *commandLine) moveOrErase(key, head string, tail []rune) {
	switch key {
	case "ArrowLeft", "^B":
		c.cursor = max(c.cursor-1, 0)
	case "ArrowRight", "^F":
		c.cursor = min(c.cursor+1, len(c.typed))
	case "Home", "^A":
		c.cursor = 0
	case "End", "^E":
		c.cursor = len(c.typed)
	case "Backspace":
		c.setTyped(string(c.typed[:max(c.cursor-1, 0)]), tail)
	case "Delete", "^D":
		c.setTyped(head, tail[min(1, len(tail)):])
	case "^U":
		c.setTyped("", tail)
	case "^K":
		c.setTyped(head, nil)
	case "^W":
		c.setTyped(head[:strings.LastIndexByte(strings.TrimRight(head, " "), ' ')+1], tail)
	}
}

func (c *commandLine) recall(back int) {
	line, ok := "", true
	if back > 0 {
		line, ok = c.commands.Recall(back - 1)
	}
	if ok {
		c.recalled = back
		c.setTyped(line, nil)
	}
}

func (v *viewer) enter(ctx context.Context) {
	line := string(v.typed)
	v.print(v.commands.Prompt()+line, sky)
	v.setTyped("", nil)
	v.recalled = 0
	count := v.d.Count()
	answer := v.commands.Execute(ctx, line, v.layout.columns(commandPanel))
	if answer.Stop == nil && v.d.Count() != count { // as step-mmu and restore do
		answer.Stop = &debug.Stop{}
	}
	v.show(answer)
}

func (v *viewer) show(a Answer) {
	v.print(a.Text, plain)
	if a.Err != nil {
		v.print(a.Err.Error(), vermilion)
	}
	if a.Stop != nil {
		v.stopped(*a.Stop)
	}
	if a.Examined != nil {
		v.examined = a.Examined
		v.choose(memoryPanel)
	}
	if a.Resume {
		v.setRunning(true)
	}
	v.quit = v.quit || a.Quit
}

// fold breaks a row into rows of at most a number of characters, between words if that is asked for and possible.
func fold(row textRow, columns int, betweenWords bool) (rows []textRow) {
	rest := []rune(row.text)
	for len(rest) > columns {
		n := columns
		for betweenWords && n > columns/2 && rest[n-1] != ' ' {
			n--
		}
		if n == columns/2 {
			n = columns
		}
		rows, rest = append(rows, textRow{string(rest[:n]), row.ink}), rest[n:]
	}
	return append(rows, textRow{string(rest), row.ink})
}

// commandView is the rows of the Command panel. The cursor's Y is past them if it is not shown.
type commandView struct {
	rows   []textRow
	cursor image.Point
}

func (v *viewer) captureCommands(s *scene) {
	if v.commands == nil {
		s.command = commandView{[]textRow{{"(aviion)", faint}}, image.Pt(0, 1<<20)}
		return
	}
	columns, height, prompt := s.layout.columns(commandPanel), s.layout.rows(commandPanel), v.commands.Prompt()
	rows := fold(textRow{prompt + string(v.typed) + " ", bright}, columns, false)
	at, typedRows := len(prompt)+v.cursor, len(rows)
	for i := len(v.transcript) - 1; i >= 0 && len(rows) < height-v.scroll[commandPanel]; i-- {
		rows = append(fold(v.transcript[i], columns, true), rows...)
	}
	v.scroll[commandPanel] = min(max(v.scroll[commandPanel], height-len(rows)), 0)
	end := len(rows) + v.scroll[commandPanel]
	first := max(end-height, 0)
	s.command = commandView{rows[first:end], image.Pt(at%columns, len(rows)-typedRows+at/columns-first)}
}

func (p *painter) drawCommands() {
	l := p.layout
	p.hint(commandPanel, "", words.Choose(l.typing, "Tab completes  ·  "+focusKey+" types to the guest", "click here or press "+focusKey+" to type a command"))
	b := l.box(commandPanel)
	p.round(box{b.x + 6, b.y + 30, b.w - 12, b.h - 36}, 5, well)
	for i, row := range p.command.rows {
		r := l.row(commandPanel, i)
		p.monospaced(r.x+6, r.y+12.5, mono, row.ink, row.text)
		if cursor := (box{r.x + 6 + float64(p.command.cursor.X)*monoWidth, r.y + 1, 2, r.h - 2}); i == p.command.cursor.Y && l.typing {
			p.fill(cursor, bright)
		}
	}
}
