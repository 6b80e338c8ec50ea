package view

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/debug/view/internal/vt"
	"aviion/internal/debuginfo"
	"aviion/internal/pane"
)

// wheelRows is how many rows one turn of the wheel scrolls.
const wheelRows = 3

// handle handles an input event on the scene that was last shown. Cancelling
// ctx interrupts a long run.
func (v *viewer) handle(ctx context.Context, g inputEvent) {
	v.layout = g.after
	switch {
	case g.action() != nothing:
		v.act(ctx, g.action())
	case g.typed() != "":
		v.scroll[consolePanel] = 0
	case g.Kind == pane.Key && g.Text == processorKey, g.Kind == pane.Click && g.layout.whereLabel().has(g.at):
		v.nextProcessor()
	case g.layout.typing && v.edit(ctx, g):
	case g.Kind == pane.Key:
		v.press(g)
	case g.Kind == pane.Click:
		v.dragging = g.layout.timeline().inset(-6).has(g.at)
		v.click(ctx, g)
	case g.Kind == pane.Drag && v.dragging:
		v.slide(ctx, g)
	case g.Kind == pane.Wheel:
		v.turn(g)
	}
}

func (v *viewer) act(ctx context.Context, a action) {
	// With the Code panel in front, the keys work by instruction in either language.
	d := v.d
	byLine := d.Language() == debug.C && v.shown.visible[sourcePanel]
	switch {
	case a == toggle:
		v.setRunning(!v.running)
	case a == runBack:
		v.report(ctx, d.ReverseContinue(ctx))
	case a == stepBack && byLine:
		v.report(ctx, d.ReverseStepLine(ctx, debug.StepOver))
	case a == stepBack:
		v.report(ctx, d.ReverseStep(1))
	case byLine && (a == step || a == next):
		v.report(ctx, d.StepLine(ctx, words.Choose(a == step, debug.StepInto, debug.StepOver)))
	case a == step:
		v.report(ctx, d.Step(ctx, 1))
	case a == next:
		v.report(ctx, d.Next(ctx))
	case a == stepMMU:
		v.stopped(debug.Stop{})
		v.choose(walkPanel)
		if stop := d.StepMMU(ctx, false).Stop; stop != nil {
			v.stopped(*stop)
		}
	}
}

func (v *viewer) nextProcessor() {
	if n := len(v.d.Machine().Processors); n > 1 {
		_ = v.d.SelectProcessor((v.d.SelectedProcessor() + 1) % n) // it exists
		v.chosenWalk = nil
	}
}

func (v *viewer) setRunning(on bool) {
	v.stopped(debug.Stop{})
	v.running = on
}

// report is stopped, for a move that the command line did not make and is to describe.
func (v *viewer) report(ctx context.Context, stop debug.Stop) {
	v.stopped(stop)
	if v.commands != nil {
		v.show(v.commands.Report(ctx, stop))
	}
}

// stopped pauses, and says why.
func (v *viewer) stopped(stop debug.Stop) {
	var parts []string
	for _, hit := range stop.Hits {
		parts = append(parts, strings.TrimSuffix(fmt.Sprintf("%v %d: %s", hit.Kind, hit.Point, hit.Text), ": "))
	}
	for _, s := range stop.Stale {
		parts = append(parts, fmt.Sprintf("a stale PATC entry for %v was used%s: %s", s.Page, words.Choose(len(v.d.Machine().Processors) > 1, fmt.Sprint(" by processor ", s.Processor), ""), s.Cause))
	}
	parts = append(parts, stop.Notes...)
	parts = append(parts, stop.Ending, map[debug.Reason]string{debug.NoHistory: "history begins here", debug.Limited: "this is the limit of instructions"}[stop.Reason])
	v.running, v.chosenWalk, v.message, v.alarm, v.unseen = false, nil, "", len(stop.Stale) > 0, nil
	for _, part := range parts {
		if part != "" {
			v.message += words.Capital(strings.TrimSuffix(part, ".")) + ". "
		}
	}
}

// choose brings a panel to the front of its dock.
func (v *viewer) choose(p panel) { v.chosen[p] = slices.Max(v.chosen[:]) + 1 }

func (v *viewer) press(g inputEvent) {
	s, frame := v.shown, v.shown.span.first
	if s.frame != nil {
		frame = min(int(s.frame.Number), len(s.frames)-1)
	}
	row := s.span.columns()
	by := map[string]int{"ArrowLeft": -1, "ArrowRight": 1, "ArrowUp": -row, "ArrowDown": row}[g.Text]
	switch {
	case g.Text == tabKey:
		v.choose(words.Choose(s.visible[consolePanel] && s.hasScreen, screenPanel, consolePanel))
	case g.Text == "PageUp":
		v.scroll[consolePanel] -= vt.Rows / 2
	case g.Text == "PageDown":
		v.scroll[consolePanel] += vt.Rows / 2
	case by != 0 && g.Control:
		v.zoomOn(frame, by < 0)
	case by != 0 && frame+by >= 0 && frame+by < len(s.frames):
		v.selectFrame(addr.Frame(frame + by))
	}
}

func (v *viewer) selectFrame(f addr.Frame) {
	s := v.shown
	v.selected = &f
	v.choose(framePanel)
	if !s.span.has(f) && int(f) < len(s.frames) {
		v.zoom = spanAround(int(f), s.span.count, len(s.frames))
	}
}

func (v *viewer) zoomOn(frame int, in bool) {
	count := v.shown.span.count
	v.zoom = spanAround(frame, words.Choose(in, count/4, count*4), len(v.shown.frames))
}

// panelAt returns the panel that is shown at a point.
func (s *scene) panelAt(at point) (panel, bool) {
	for p := range panels {
		if s.visible[p] && s.layout.box(p).has(at) {
			return p, true
		}
	}
	return 0, false
}

func (v *viewer) turn(g inputEvent) {
	s := v.shown
	switch p, inPanel := s.panelAt(g.at); {
	case !inPanel:
	case p == physicalPanel && s.layout.grid().has(g.at):
		v.zoomOn(s.span.frameAt(s.layout.grid(), g.at), g.Turn > 0)
	case p == memoryPanel:
		at := s.memory.at
		at.Address -= uint32(wheelRows * g.Turn * s.memory.perRow)
		v.examined = &at
	default:
		v.scroll[p] -= wheelRows * g.Turn
	}
}

// slide goes to the count under the pointer. The history does not grow during a drag.
func (v *viewer) slide(ctx context.Context, g inputEvent) {
	t, h := g.layout.timeline(), v.shown.history
	v.stopped(v.d.Goto(ctx, h.Start+uint64(min(max((g.at.x-t.x)/(t.w-6), 0), 1)*float64(h.Frontier-h.Start))))
}

func (v *viewer) click(ctx context.Context, g inputEvent) {
	s, l := v.shown, v.shown.layout
	p, inPanel := s.panelAt(g.at)
	row := l.rowAt(p, g.at)
	switch tab, onTab := l.tabAt(g.at); {
	case v.dragging:
		v.slide(ctx, g)
	case onTab:
		v.choose(tab)
	case !inPanel:
	case p == physicalPanel:
		v.clickMap(g.at)
	case p == walkPanel:
		v.selected = nil
		for i, e := range s.tables {
			if l.hasDiagram() && l.tableBox(i).has(g.at) && e.words != nil {
				v.selectFrame(e.first.Frame())
			}
		}
	case p == dataPATCPanel || p == codePATCPanel:
		for _, e := range s.atcs[p-dataPATCPanel].PATC {
			if l.patcEntry(p, e.Slot).has(g.at) {
				v.selected = nil
				v.showWalk(ctx, place(e.Logical, e.Space), words.Choose(p == dataPATCPanel, debug.Load, debug.Fetch))
			}
		}
	case p == memoryPanel:
		v.examined = nil
	case row < 0:
	case p == codePanel && row < len(s.code):
		a := s.code[row].Address
		v.toggleBreakpoint(debug.Point{At: place(a, s.frameSpace)}, func(p debug.Point) bool { return p.At.Address == uint32(a) })
	case p == sourcePanel && row < len(s.source.lines):
		v.toggleLine(debug.SourceLine{File: s.source.at.File, Number: s.source.first + row})
	case p == variablePanel && row < len(s.variables) && s.variables[row].memory != nil:
		v.examined = s.variables[row].memory
		v.choose(memoryPanel)
	case p == warningPanel && row < len(s.warnings):
		v.report(ctx, v.d.Goto(ctx, max(s.warnings[row].count, 1)-1))
	}
}

func (v *viewer) clickMap(at point) {
	s := v.shown
	switch grid, o := s.layout.grid(), s.layout.overview(); {
	case grid.has(at):
		if f := addr.Frame(s.span.frameAt(grid, at)); v.selected != nil && *v.selected == f || int(f) >= len(s.frames) {
			v.selected = nil
		} else {
			v.selectFrame(f)
		}
	case o.inset(-4).has(at):
		v.zoom = spanAround(int((at.x-o.x)/o.w*float64(len(s.frames))), s.span.count, len(s.frames))
	}
}

func place(a addr.Logical, s addr.Space) debug.Place {
	return debug.Place{Address: uint32(a), Space: words.Choose(s == addr.User, debug.User, debug.Supervisor)}
}

// toggleLine works on the first line from the given one on that has code.
func (v *viewer) toggleLine(line debug.SourceLine) {
	spec := fmt.Sprint(line.File, ":", line.Number)
	if sites, _ := v.d.Sites(spec); len(sites) > 0 {
		line = v.d.SourceAt(sites[0])
	}
	v.toggleBreakpoint(debug.Point{Spec: spec}, func(p debug.Point) bool { return isOn(p, line) })
}

func isOn(p debug.Point, line debug.SourceLine) bool {
	return p.Kind == debug.Break && p.Source.Number == line.Number && debuginfo.SameFile(p.Source.File, line.File)
}

// toggleBreakpoint deletes a breakpoint that matches, or else adds one.
func (v *viewer) toggleBreakpoint(add debug.Point, matches func(debug.Point) bool) {
	points := v.d.Points()
	var err error
	if i := slices.IndexFunc(points, func(p debug.Point) bool { return p.Kind == debug.Break && matches(p) }); i >= 0 {
		err = v.d.Delete(points[i].ID)
	} else {
		_, err = v.d.Add(add)
	}
	if err != nil {
		v.message, v.alarm = words.Capital(err.Error())+".", true
	}
}
