package view

import (
	"context"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"aviion/debug"
	"aviion/internal/demo"
	"aviion/internal/launch"
	"aviion/internal/pane"
	"aviion/internal/testenv"
)

func lostDMA(t *testing.T) *viewer {
	run := must(must(demo.Find("lost-dma-c")).Launch(&launch.Options{Memory: demo.Memory}, launch.DefaultKernel()))
	v := start(t, run.Config)
	v.d.SetLanguage(debug.C)
	v.d.AddSourceDirectory(testenv.Root(t) + string(os.PathSeparator) + "internal/demo/c")
	v.capture()
	return v
}

func wheel(b box, turn int) pane.Event {
	e := at(pane.Wheel, b)
	e.Turn = turn
	return e
}

func (v *viewer) tab(p panel) pane.Event { return click(v.layout.dockOf(p).tab(p)) }

func TestFromAWarningToItsLine(t *testing.T) {
	v := lostDMA(t)
	v.run(t.Context(), 1000*interval)
	s := v.capture()
	equal(t, "the warnings are in front", s.visible[warningPanel], true)
	equal(t, "the rule", strings.HasPrefix(s.warnings[0].text, "unmarked-dma"), true)
	s = v.do(t, click(v.layout.row(warningPanel, 1)), key("F4"))
	equal(t, "line", strings.TrimSpace(s.source.lines[s.source.at.Number-s.source.first]), "vm_unwire_memory(buffer, IS_USER, count);")

	row := slices.IndexFunc(s.variables, func(r variableRow) bool { return r.name == "buffer" })
	s = v.do(t, click(v.layout.row(variablePanel, row)))
	equal(t, "its memory", s.visible[memoryPanel] && string(s.memory.rows[0]) == "ABCDEFGHIJKLMNOP", true)
	equal(t, "scrolled", string(v.do(t, wheel(v.layout.box(memoryPanel), -1)).memory.rows[0][:2]), "WX")

	first := s.source.first
	s = v.do(t, wheel(v.layout.box(sourcePanel), -1))
	equal(t, "the source scrolls", s.source.first, first+wheelRows)
	s = v.do(t, click(v.layout.row(sourcePanel, 86-s.source.first))) // which is #endif
	equal(t, "a breakpoint on the next line with code", slices.Index(s.source.breakpoints, true), 87-s.source.first)
	s = v.do(t, key("F7"))
	equal(t, "next", s.source.at.Number, 87)
	equal(t, "points left", slices.Contains(v.do(t, click(v.layout.row(sourcePanel, 87-s.source.first))).source.breakpoints, true), false)

	s = v.do(t, v.tab(codePanel))
	equal(t, "by instruction", v.do(t, key("F7")).at.Count, s.at.Count+1)
	top := v.shown.code[0].Address
	equal(t, "the code scrolls", v.do(t, wheel(v.layout.box(codePanel), 1)).code[0].Address, top-4*wheelRows)
}

func TestTheSliderDrags(t *testing.T) {
	v := lostDMA(t)
	v.d.Goto(t.Context(), 1000)
	v.capture()
	track := v.layout.timeline()
	equal(t, "a drag that began elsewhere", v.do(t, click(v.layout.box(consolePanel)), at(pane.Drag, track)).at.Count, 1000)
	equal(t, "pressed", v.do(t, click(track)).at.Count/100, 5)
	equal(t, "dragged off the start", v.do(t, pane.Event{Kind: pane.Drag}).at.Count, 0)
	equal(t, "dragged off the end", v.do(t, pane.Event{Kind: pane.Drag, X: 5000}).at.Count, 1000)
}

// parrot answers each command with itself.
type parrot struct {
	Commands
	lines []string
}

func (p *parrot) Execute(_ context.Context, line string, _ int) Answer {
	p.lines = append(p.lines, line)
	return Answer{Text: "you typed " + line + "\n", Resume: line == "continue"}
}

func (*parrot) Prompt() string                        { return "> " }
func (*parrot) Complete(line string) (string, string) { return line + "tinue", "" }

func (p *parrot) Recall(back int) (string, bool) {
	return p.lines[max(len(p.lines)-1-back, 0)], back < len(p.lines)
}

func TestEditingACommand(t *testing.T) {
	v, commands := start(t, echo(1<<20)), &parrot{}
	v.commands = commands
	text := func(s string) pane.Event { return pane.Event{Kind: pane.Text, Text: s} }
	control := func(s string) pane.Event { return pane.Event{Kind: pane.Key, Text: s, Control: true} }
	v.do(t, text("for the guest"), key(focusKey), text("rint é1"), key("ArrowLeft"), key("Backspace"), control("a"), text("p"), key("Enter"))
	equal(t, "the guest gets nothing", interpret(text("a"), v.layout).typed(), "")
	s := v.do(t, key("ArrowUp"), control("w"), text("2"), key("Enter"), text("con"), key("Tab"), key("Enter"))
	equal(t, "commands", strings.Join(commands.lines, ";"), "print 1;print 2;continue")
	equal(t, "running", s.running, true)
	equal(t, "answer", s.command.rows[len(s.command.rows)-2].text, "you typed continue")
	equal(t, "Ctrl-C pauses", v.do(t, control("c")).running, false)
	equal(t, "back to the guest", v.do(t, click(v.layout.box(consolePanel))).layout.typing, false)
}

func TestPanelsReflow(t *testing.T) {
	v := lostDMA(t)
	v.d.Goto(t.Context(), 300000)
	var p painter
	for _, size := range [][2]int{{1000, 700}, {1000, 1300}, {1280, 720}, {1366, 768}, {1396, 848}, {1440, 888}, {2560, 700}, {1920, 1200}} {
		for range 2 {
			l := v.do(t, pane.Event{Kind: pane.Resize, X: size[0], Y: size[1]}, key(focusKey)).layout
			equal(t, "scale", l.scale, 1)
			for i, d := range l.docks {
				if last := d.tab(d.panels[len(d.panels)-1]); last.right() > d.right() || l.rows(d.panels[0]) < 3 || d.right() > l.width || d.bottom() > l.button(0).y {
					t.Errorf("at %v, %v does not fit in %+v", size, d.panels, d.box)
				}
				for _, other := range l.docks[:i] {
					if d.x < other.right() && other.x < d.right() && d.y < other.bottom() && other.y < d.bottom() {
						t.Errorf("at %v, %v overlaps %v", size, d.panels, other.panels)
					}
				}
			}
			equal(t, "the last PATC entry is inside", l.box(dataPATCPanel).has(l.patcEntry(dataPATCPanel, 55).centre()), true)
		}
	}
	v.do(t, pane.Event{Kind: pane.Resize, X: minWidth, Y: minHeight})
	for which := range panels {
		s := v.do(t, v.tab(which))
		equal(t, which.String()+" is shown", s.visible[which], true)
		p.paint(s)
	}
}

// contrast is the ratio that the Web Content Accessibility Guidelines define. They ask 4.5 of small text.
func contrast(light, dark colour) float64 {
	luminance := func(c colour) (sum float64) {
		for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
			sum += weight * math.Pow((float64(c>>(16-8*i)&0xff)/255+0.055)/1.055, 2.4)
		}
		return sum
	}
	return (luminance(light) + 0.05) / (luminance(dark) + 0.05)
}

func TestDimmedTextCanBeRead(t *testing.T) {
	for _, ink := range []colour{faint, muted, yellow, orange, sky, green, pink} {
		for _, g := range []progress{absent, passive} {
			if ratio := contrast(g.tint(ink), surface); ratio < 4.5 {
				t.Errorf("%06x dimmed has a contrast of %.1f", ink, ratio)
			}
		}
	}
}
