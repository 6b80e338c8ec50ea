package view

import (
	"fmt"
	"slices"
	"strings"

	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/cexpr"
	"aviion/internal/debuginfo"
)

// sourceView is some lines of the file that the selected frame is in.
type sourceView struct {
	at          debug.SourceLine
	caller      bool // the line is that of a call, and not the one that runs next
	first       int  // the number of the first of the lines
	lines       []string
	breakpoints []bool
	tabbed      bool   // the file is indented by eight columns at a time
	problem     string // why there are no lines
}

// sourceFrame returns the selected frame or, if that has no line, the nearest caller that has one.
func (v *viewer) sourceFrame() (_ debug.StackFrame, isCaller bool) {
	pid, level := v.d.Selection()
	frames, _ := v.d.Stack(pid)
	for i := level; i < len(frames); i++ {
		if frames[i].Source.Number != 0 {
			return frames[i], i > 0
		}
	}
	return v.d.SelectedFrame(), false
}

func (v *viewer) captureSource(s *scene, f debug.StackFrame, isCaller bool) {
	view := &s.source
	view.at, view.caller = f.Source, isCaller
	if f.Source.Number == 0 {
		view.problem = "There is no line number information here"
		return
	}
	file, err := v.d.ReadSource(f.Source.File)
	if err != nil {
		view.problem = words.Capital(err.Error())
		return
	}
	rows := s.layout.rows(sourcePanel)
	centred := min(max(f.Source.Number-rows/2, 1), max(len(file.Lines)-rows+1, 1))
	view.first = min(max(centred+v.scroll[sourcePanel], 1), max(len(file.Lines)-rows+1, 1))
	v.scroll[sourcePanel] = view.first - centred
	view.lines = file.Lines[view.first-1 : min(view.first-1+rows, len(file.Lines))]
	view.tabbed = !slices.ContainsFunc(file.Lines, func(line string) bool {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		return indent == 2 || indent == 4
	})
	points := v.d.Points()
	for i := range view.lines {
		line := debug.SourceLine{File: f.Source.File, Number: view.first + i}
		view.breakpoints = append(view.breakpoints, slices.ContainsFunc(points, func(p debug.Point) bool { return !p.Disabled && isOn(p, line) }))
	}
}

// drawMarks draws the margin of a line of source or of code.
func (p *painter) drawMarks(b box, current colour, isCurrent, breakpoint bool) {
	middle := b.centre().y
	if isCurrent {
		p.round(b, 4, current.over(surface, 0.2))
		p.arrow(current, point{b.x + 18, middle}, point{b.x + 28, middle})
	}
	if breakpoint {
		p.dot(point{b.x + 9, middle}, 4, vermilion)
	}
}

func (p *painter) drawSource() {
	view := p.source
	p.hint(sourcePanel, view.at.String(), "click a line for a breakpoint")
	if view.problem != "" {
		b := p.layout.box(sourcePanel)
		p.textIn(b, caption, muted, p.fit(caption, view.problem, b.w-2*padding))
	}
	for i, text := range view.lines {
		b, current := p.layout.row(sourcePanel, i), view.first+i == view.at.Number
		p.drawMarks(b, words.Choose(view.caller, green, sky), current, view.breakpoints[i])
		p.textBefore(b.x+60, b.y+12.5, mono, words.Choose(current, bright, faint), fmt.Sprint(view.first+i))
		// Wide indentation is halved, since the panel is narrow.
		code := strings.TrimLeft(text, " ")
		if indent := len(text) - len(code); view.tabbed {
			text = text[indent/2:]
		}
		isComment := strings.HasPrefix(code, "/*") || strings.HasPrefix(code, "//") || strings.HasPrefix(code+" ", "* ") || strings.HasPrefix(code, "*/")
		p.text(b.x+70, b.y+12.5, mono, words.Choose(current, bright, words.Choose(isComment, muted, plain)), p.fit(mono, text, b.w-72))
	}
}

// variableRow is a row of the Variables panel.
type variableRow struct {
	name, value string
	changed     bool
	memory      *debug.Place // what a click shows: its own bytes, or those that it points to
}

func (v *viewer) captureVariables(s *scene, f debug.StackFrame) {
	s.function = f.Function()
	all := append(f.Arguments(), f.Locals()...)
	v.scroll[variablePanel] = min(max(v.scroll[variablePanel], 0), max(len(all)-s.layout.rows(variablePanel), 0))
	all = all[v.scroll[variablePanel]:]
	for _, variable := range all[:min(len(all), s.layout.rows(variablePanel))] {
		value := variable.Value
		row := variableRow{name: variable.Name, value: cexpr.Style{Elements: 60}.Format(value)}
		if target, err := value.Int(); err == nil && value.Kind() == debuginfo.Pointer {
			row.memory = new(f.PlaceOf(uint32(target)))
		} else if value.InMemory {
			row.memory = new(f.PlaceOf(value.Address))
		}
		if last := v.shown; last != nil && last.function == s.function && !v.running {
			row.changed = slices.ContainsFunc(last.variables, func(old variableRow) bool {
				return old.name == row.name && (old.value != row.value || old.changed && last.at.Count == s.at.Count)
			})
		}
		s.variables = append(s.variables, row)
	}
}

func (p *painter) drawVariables() {
	p.hint(variablePanel, p.function, "")
	if len(p.variables) == 0 {
		p.textIn(p.layout.box(variablePanel), caption, muted, "No variables are known here")
	}
	width := 0.0
	for _, row := range p.variables {
		width = min(max(width, p.width(mono, row.name)), 130)
	}
	for i, row := range p.variables {
		b := p.layout.row(variablePanel, i)
		p.text(b.x+6, b.y+12.5, mono, sky, p.fit(mono, row.name, width+1))
		p.text(b.x+width+18, b.y+12.5, mono, words.Choose(row.changed, yellow, plain), p.fit(mono, row.value, b.w-width-22))
	}
}
