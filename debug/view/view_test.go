package view

import (
	"bytes"
	"cmp"
	"encoding/json"
	"image"
	"io"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/debug"
	"aviion/internal/pane"
	"aviion/internal/testenv"
	"aviion/machine"
	"aviion/object"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t testing.TB, config machine.Config) *viewer {
	m := must(machine.New(config))
	v := newViewer(must(debug.New(m, debug.Options{})), newLayout(pane.Width, pane.Height, 1, false))
	t.Cleanup(func() { v.d.Release(); m.Close() })
	v.capture()
	return v
}

// echo reads a line into its stack, prints it, and exits with its length.
func echo(memory uint32) machine.Config {
	var h machine.Hosted
	h.Program, h.Args = "echo", []string{"echo"}
	h.Image = must(asm.Executable(asm.Options{}, asm.Text("echo.s", `
		_start:	subu r3,r31,64
			st r0,r3,0
			or r4,r0,64
			or r9,r0,40
			tb0 0,r0,450
			br done
			or r4,r0,r2
			or r2,r0,1
			or r9,r0,68
			tb0 0,r0,450
			br done
		done:	or r9,r0,9
			tb0 0,r0,450`)))
	return machine.Config{Memory: memory, System: h}
}

func key(name string) pane.Event { return pane.Event{Kind: pane.Key, Text: name} }

func at(kind pane.Kind, b box) pane.Event {
	return pane.Event{Kind: kind, X: int(b.centre().x), Y: int(b.centre().y)}
}

func click(b box) pane.Event { return at(pane.Click, b) }

func (v *viewer) do(t testing.TB, events ...pane.Event) *scene {
	for _, e := range events {
		v.handle(t.Context(), interpret(e, v.layout))
		v.capture()
	}
	return v.shown
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func (s *scene) row(n int) string {
	var row []rune
	for _, c := range s.lines[n] {
		row = append(row, cmp.Or(c.Rune, ' '))
	}
	return strings.TrimSpace(string(row))
}

func TestKeysAndButtonsMove(t *testing.T) {
	v := start(t, echo(1<<20))
	equal(t, "three steps", v.do(t, key("F6"), key("F6"), click(v.layout.button(3))).at.Count, 3)
	equal(t, "one back", v.do(t, key("F4")).at.Count, 2)
	s := v.do(t, key("F3"))
	equal(t, "run back", s.at.Count, 0)
	equal(t, "message", s.message, "History begins here. ")
	equal(t, "the timeline's middle", v.do(t, click(v.layout.timeline())).at.Count, 1)
	equal(t, "running", v.do(t, key("F5")).running, true)
	equal(t, "a step pauses", v.do(t, key("F6")).running, false)
}

func TestAClickSetsABreakpoint(t *testing.T) {
	v := start(t, echo(1<<20))
	codeBefore := v.layout.rows(codePanel) * 2 / 5
	line := v.do(t, key("F7"), click(v.layout.row(codePanel, codeBefore+2))).code[codeBefore+2]
	equal(t, "marked", line.Breakpoint, true)
	v.do(t, key("F5"))
	v.run(t.Context(), 1000*interval)
	equal(t, "stopped at", v.capture().at.Address, line.Address)
	equal(t, "running", v.running, false)
	v.do(t, click(v.layout.row(codePanel, codeBefore)))
	equal(t, "points left", len(v.d.Points()), 0)
}

func TestStepMMUShowsEachStage(t *testing.T) {
	v := start(t, echo(1<<20))
	var names []string
	var p painter
	for v.do(t, key("F7")); len(names) < 3; p.paint(v.shown) {
		names = append(names, v.do(t, key("F8")).mmuStep.Name)
	}
	equal(t, "stages", strings.Join(names, ", "), "area pointer, BATC, PATC")
	equal(t, "access", v.shown.walk.Access, debug.Store)
}

func TestInspectingFrames(t *testing.T) {
	v := start(t, echo(32<<20))
	s := v.do(t, key("F7"), key("F7"))
	entry := s.atcs[0].PATC[0]
	stack := entry.Physical.Frame()
	s = v.do(t, click(s.span.cell(v.layout.grid(), stack)))
	equal(t, "clicked", s.frame.Number, stack)
	equal(t, "mapping", frameFacts(s.frame)[1], fact{"Mapped at", "0xeffff000  process 2"})
	equal(t, "colour", new(painter).paint(s).RGBAAt(int(s.span.cell(v.layout.grid(), stack).x)+3, int(s.span.cell(v.layout.grid(), stack).y)+5), sky.rgba())
	down := key("ArrowDown")
	down.Shift = true
	for range 9 {
		s = v.do(t, down)
	}
	equal(t, "nine rows down", s.frame.Number, stack+9*32)
	equal(t, "in view", s.span.has(s.frame.Number), true)
	down.Control = true
	equal(t, "zoomed out", v.do(t, down, down, down, down).span, span{0, 8192})
	equal(t, "an entry's walk", v.do(t, click(v.layout.patcEntry(dataPATCPanel, entry.Slot))).walk.Physical, entry.Physical)
}

func TestEveryFrameCanBeClicked(t *testing.T) {
	grid := newLayout(pane.Width, pane.Height, 1, false).grid()
	for _, total := range []int{256, 300, 512, 8192, 12345, 65536} {
		for _, count := range []int{1, 1024, total} {
			for f := total - 1; f >= 0; f -= 7 {
				s := spanAround(f, count, total)
				if at := s.cell(grid, addr.Frame(f)).centre(); !s.has(addr.Frame(f)) || !grid.has(at) || s.frameAt(grid, at) != f {
					t.Fatalf("frame %d of %d is at %v in %+v", f, total, at, s)
				}
			}
		}
	}
}

func TestKeysThatTheGuestGets(t *testing.T) {
	for e, want := range map[pane.Event]string{
		{Kind: pane.Text, Text: "é"}: "é", {Kind: pane.Key, Text: "a"}: "", {Kind: pane.Key, Text: "c", Control: true}: "\x03",
		{Kind: pane.Key, Text: "Enter"}: "\r", {Kind: pane.Key, Text: "ArrowUp"}: "\x1b[A", {Kind: pane.Key, Text: "F5"}: "",
		{Kind: pane.Key, Text: "ArrowUp", Shift: true}: "", {Kind: pane.Key, Text: "PageUp", Shift: true}: "",
	} {
		equal(t, e.Text, interpret(e, newLayout(pane.Width, pane.Height, 1, false)).typed(), want)
	}
}

func TestTheConsoleGoesBackToo(t *testing.T) {
	v := start(t, machine.Config{System: machine.TestM88K{Image: must(object.ReadFile(testenv.Guest(t, "bare/hello")))}})
	v.run(t.Context(), 1000*interval)
	first, _, _ := strings.Cut(v.d.Console(), "\n")
	if got := v.capture().row(0); got != first || first == "" {
		t.Errorf("got %q, want %q", got, first)
	}
	equal(t, "stages at the end", len(v.shown.walk.Stages), 0)
	equal(t, "picture", Picture(v.d).Bounds().Size(), image.Pt(2880, 1800))
	equal(t, "at the start", v.do(t, key("F3")).row(0), "")
}

// closer closes the window when the guest prints.
type closer struct {
	bytes.Buffer
	user io.Closer
}

func (c *closer) Write(text []byte) (int, error) {
	defer c.user.Close()
	return c.Buffer.Write(text)
}

// The whole window but for its pane, whose part the test takes.
func TestTypingOnTheWindow(t *testing.T) {
	events, user := io.Pipe()
	screen, pictures := io.Pipe()
	send := func(e pane.Event) { _ = json.NewEncoder(user).Encode(e) }
	go func() {
		send(pane.Event{Kind: pane.Resize, X: 720, Y: 900})
		size, _, _ := pane.Receive(screen)
		equal(t, "size", size, image.Pt(720, 900))
		send(key("F5"))
		send(pane.Event{Kind: pane.Text, Text: "hex"})
		send(key("Backspace"))
		send(pane.Event{Kind: pane.Text, Text: "llo"})
		send(key("Enter"))
		_, _ = io.Copy(io.Discard, screen)
	}()
	w, config, out := must(attach(events, pictures)), echo(1<<20), &closer{user: user}
	config.Host.Stdout = out
	w.Connect(&config, nil)
	v := start(t, config)
	w.Show(t.Context(), v.d, false)
	equal(t, "standard output", out.String(), "hello\n")
	equal(t, "echo", v.capture().row(0), "hello")
	equal(t, "answer", v.shown.row(1), "hello")
}

func BenchmarkPaint(b *testing.B) {
	v := start(b, echo(32<<20))
	var p painter
	for b.Loop() {
		p.paint(v.shown)
	}
}

func BenchmarkLook(b *testing.B) {
	v := start(b, echo(256<<20))
	for b.Loop() {
		v.capture()
	}
}

func TestSelectingAProcessor(t *testing.T) {
	v := start(t, machine.Config{Memory: 1 << 20, System: machine.AViiON{Model: machine.AViiON4600, Processors: 2}})
	equal(t, "after F1", v.do(t, key("F1")).at.Processor, 1)
	equal(t, "after a step", v.do(t, key("F6")).at.Processor, 1)
	equal(t, "its steps", v.d.Machine().Executed(1), 1)
	equal(t, "after a click", v.do(t, click(v.layout.whereLabel())).at.Processor, 0)
}
