package view

import (
	"cmp"
	"strings"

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

const processorKey, tabKey, focusKey = "F1", "F2", "F9"

// inputEvent is a window event, with its position in layout units.
type inputEvent struct {
	pane.Event
	at point
	// layout is the one that the event happened in, and after is the one that it leads to.
	layout, after *layout
}

// interpret follows the window's size and the keyboard's focus. The goroutine that reads
// events does this, since the guest must get its keys even while a command is running.
func interpret(e pane.Event, l *layout) inputEvent {
	g := inputEvent{e, point{(float64(e.X) + 0.5) / l.scale, (float64(e.Y) + 0.5) / l.scale}, l, l}
	typing := l.typing
	switch tab, onTab := l.tabAt(g.at); {
	case e.Kind == pane.Resize:
		g.after = newLayout(float64(min(e.X, pane.MaxSize)), float64(min(e.Y, pane.MaxSize)), cmp.Or(e.Scale, 1), typing)
	case e.Kind == pane.Key && e.Text == focusKey:
		typing = !typing
	case e.Kind == pane.Key && e.Text == tabKey:
		typing = typing && l.box(consolePanel) != l.box(commandPanel)
	case e.Kind != pane.Click:
	case onTab && tab <= commandPanel:
		typing = tab == commandPanel
	case l.box(consolePanel) == l.box(commandPanel):
	case l.box(consolePanel).has(g.at), l.box(commandPanel).has(g.at):
		typing = l.box(commandPanel).has(g.at)
	}
	if typing != l.typing {
		g.after = newLayout(l.width*l.scale, l.height*l.scale, l.scale, typing)
	}
	return g
}

func (g inputEvent) action() action {
	for i, b := range buttons() {
		if g.Kind == pane.Key && g.Text == b.key || g.Kind == pane.Click && g.layout.button(i).has(g.at) {
			return b.action
		}
	}
	return nothing
}

// interrupts reports whether the event is Ctrl-C on the command line.
func (g inputEvent) interrupts() bool {
	return g.layout.typing && g.Kind == pane.Key && g.Control && strings.EqualFold(g.Text, "c")
}

// typed returns the bytes that a terminal would send for an event, or "" if the
// viewer handles the event itself.
func (g inputEvent) typed() string {
	arrow := strings.HasPrefix(g.Text, "Arrow")
	switch {
	case g.layout.typing:
		return ""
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
