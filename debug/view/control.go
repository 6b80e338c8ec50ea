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
	"aviion/internal/pane"
)

type action uint8

const (
	nothing action = iota
	toggle         // between running and paused
	runBack
	stepBack
	step
	next
	stepMMU
	quit
)

// button is an action with its shortcut. The shortcuts are function keys,
// because the other keys go to the guest.
type button struct {
	action     action
	label, key string
}

func buttons() []button {
	return []button{
		{runBack, "Run back", "F3"}, {stepBack, "Step back", "F4"}, {toggle, "Run", "F5"},
		{step, "Step", "F6"}, {next, "Next", "F7"}, {stepMMU, "Step MMU", "F8"}, {quit, "Quit", "F10"},
	}
}

const tabKey = "F2"

// inputEvent is a window event, with its position in layout units.
type inputEvent struct {
	pane.Event
	at point
}

func (g inputEvent) action() action {
	for i, b := range buttons() {
		if g.Kind == pane.Key && g.Text == b.key || g.Kind == pane.Click && buttonBox(i).has(g.at) {
			return b.action
		}
	}
	return nothing
}

// typed returns the bytes that a terminal would send for an event, or "" if the
// viewer handles the event itself.
func (g inputEvent) typed() string {
	arrow := strings.HasPrefix(g.Text, "Arrow")
	switch {
	case g.Kind == pane.Text:
		return g.Text
	case g.Kind != pane.Key, arrow && (g.Shift || g.Control), g.Shift && strings.HasPrefix(g.Text, "Page"):
		return ""
	case g.Control && g.Text == "Space":
		return "\x00"
	case g.Control && len(g.Text) == 1 && g.Text[0] >= '@':
		return string(g.Text[0] & 0x1f)
	}
	return map[string]string{
		"Enter": "\r", "NumpadEnter": "\r", "Backspace": "\x7f", "Tab": "\t", "Escape": "\x1b",
		"ArrowUp": "\x1b[A", "ArrowDown": "\x1b[B", "ArrowRight": "\x1b[C", "ArrowLeft": "\x1b[D", "Home": "\x1b[H", "End": "\x1b[F",
		"Insert": "\x1b[2~", "Delete": "\x1b[3~", "PageUp": "\x1b[5~", "PageDown": "\x1b[6~",
	}[g.Text]
}

// handle handles an input event on the scene that was last shown. Cancelling
// ctx interrupts a long run.
func (v *viewer) handle(ctx context.Context, g inputEvent) {
	switch {
	case g.action() != nothing:
		v.act(ctx, g.action())
	case g.typed() != "":
		v.back = 0
	case g.Kind == pane.Key:
		v.press(g)
	case g.Kind == pane.Click:
		v.click(ctx, g.at)
	case g.Kind == pane.Wheel && consolePanel().has(g.at):
		v.back += 3 * g.Turn
	case g.Kind == pane.Wheel && grid().has(g.at):
		v.zoomOn(v.shown.span.frameAt(g.at), g.Turn > 0)
	}
}

func (v *viewer) act(ctx context.Context, a action) {
	switch d := v.d; a {
	case toggle:
		v.running, v.message, v.chosenWalk = !v.running, "", nil
	case runBack:
		v.stopped(d.ReverseContinue(ctx))
	case stepBack:
		v.stopped(d.ReverseStep(1))
	case step:
		v.stopped(d.Step(ctx, 1))
	case next:
		v.stopped(d.Next(ctx))
	case stepMMU:
		v.stopped(debug.Stop{})
		if stop := d.StepMMU(ctx, false).Stop; stop != nil {
			v.stopped(*stop)
		}
	}
}

// stopped pauses, and says why.
func (v *viewer) stopped(stop debug.Stop) {
	var parts []string
	for _, hit := range stop.Hits {
		parts = append(parts, strings.TrimSuffix(fmt.Sprintf("%v %d: %s", hit.Kind, hit.Point, hit.Text), ": "))
	}
	for _, s := range stop.Stale {
		parts = append(parts, fmt.Sprintf("a stale PATC entry for %v was used: %s", s.Page, s.Cause))
	}
	parts = append(parts, stop.Notes...)
	parts = append(parts, stop.Ending, map[debug.Reason]string{debug.NoHistory: "history begins here", debug.Limited: "this is the limit of instructions"}[stop.Reason])
	v.running, v.chosenWalk, v.message, v.alarm = false, nil, "", len(stop.Stale) > 0
	for _, part := range parts {
		if part != "" {
			v.message += words.Capital(strings.TrimSuffix(part, ".")) + ". "
		}
	}
}

func (v *viewer) press(g inputEvent) {
	s, frame := v.shown, v.shown.span.first
	if s.frame != nil {
		frame = min(int(s.frame.Number), len(s.frames)-1)
	}
	row := s.span.columns()
	by := map[string]int{"ArrowLeft": -1, "ArrowRight": 1, "ArrowUp": -row, "ArrowDown": row}[g.Text]
	switch {
	case g.Text == tabKey:
		v.tabChosen, v.showScreen = true, !v.showScreen
	case g.Text == "PageUp":
		v.back += vt.Rows / 2
	case g.Text == "PageDown":
		v.back -= vt.Rows / 2
	case by != 0 && g.Control:
		v.zoomOn(frame, by < 0)
	case by != 0 && frame+by >= 0 && frame+by < len(s.frames):
		v.selectFrame(addr.Frame(frame + by))
	}
}

func (v *viewer) selectFrame(f addr.Frame) {
	s := v.shown
	v.selected = &f
	if !s.span.has(f) && int(f) < len(s.frames) {
		v.zoom = spanAround(int(f), s.span.count, len(s.frames))
	}
}

func (v *viewer) zoomOn(frame int, in bool) {
	count := v.shown.span.count
	v.zoom = spanAround(frame, words.Choose(in, count/4, count*4), len(v.shown.frames))
}

func (v *viewer) click(ctx context.Context, at point) {
	s := v.shown
	switch t, o := timeline(), overview(); {
	case tab(0).has(at), tab(1).has(at):
		v.tabChosen, v.showScreen = true, tab(1).has(at)
	case t.has(at):
		v.stopped(v.d.Goto(ctx, s.history.Start+uint64(min((at.x-t.x)/(t.w-6), 1)*float64(s.history.Frontier-s.history.Start))))
	case grid().has(at):
		if f := addr.Frame(s.span.frameAt(at)); v.selected != nil && *v.selected == f || int(f) >= len(s.frames) {
			v.selected = nil
		} else {
			v.selectFrame(f)
		}
	case o.inset(-4).has(at):
		v.zoom = spanAround(int((at.x-o.x)/o.w*float64(len(s.frames))), s.span.count, len(s.frames))
	case walkPanel().has(at):
		v.selected = nil
		for i, e := range s.tables {
			if tableBox(i).has(at) && e.words != nil {
				v.selectFrame(e.first.Frame())
			}
		}
	}
	for i, line := range s.code {
		if codeLine(i).has(at) {
			v.toggleBreakpoint(line)
		}
	}
	for i, atc := range s.atcs {
		for _, e := range atc.PATC {
			if patcEntry(i, e.Slot).has(at) {
				v.selected = nil
				v.showWalk(ctx, place(e.Logical, e.Space), words.Choose(i == 0, debug.Load, debug.Fetch))
			}
		}
	}
}

func place(a addr.Logical, s addr.Space) debug.Place {
	return debug.Place{Address: uint32(a), Space: words.Choose(s == addr.User, debug.User, debug.Supervisor)}
}

func (v *viewer) toggleBreakpoint(line debug.Line) {
	points := v.d.Points()
	var err error
	if i := slices.IndexFunc(points, func(p debug.Point) bool { return p.Kind == debug.Break && p.At.Address == uint32(line.Address) }); i >= 0 {
		err = v.d.Delete(points[i].ID)
	} else {
		_, err = v.d.Add(debug.Point{Kind: debug.Break, At: place(line.Address, v.shown.at.Space)})
	}
	if err != nil {
		v.message, v.alarm = words.Capital(err.Error())+".", true
	}
}
