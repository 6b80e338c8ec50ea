// Package view draws the debugger's picture of a machine, and runs the window
// that shows it. All of it is plain Go: only the aviion-window executable needs
// a display.
package view

import (
	"context"
	"encoding/binary"
	"image"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/view/internal/vt"
	"aviion/event"
)

// Picture returns what the window would show, at twice its resolution. It has
// no side effects.
func Picture(d *debug.Debugger) image.Image {
	return new(painter).paint(newViewer(d).capture(), 2)
}

// viewer is what the user has chosen to see of a machine.
type viewer struct {
	d       *debug.Debugger
	running bool
	message string // about the last stop
	alarm   bool   // the message is a warning

	chosenWalk *debug.Walk // if set, shown instead of the next access
	selected   *addr.Frame // if set, shown instead of the walk's frame
	zoom       span        // a count of 0 means all frames in use

	terminal *vt.Terminal
	printed  string // what the terminal has been given
	back     int    // lines that it is scrolled by
	// The frame buffer is shown as soon as it has a picture, unless a tab is chosen.
	tabChosen, showScreen bool

	shown *scene
}

func newViewer(d *debug.Debugger) *viewer { return &viewer{d: d, terminal: vt.New()} }

// scene is all that goes into a picture. It shares nothing with the machine, so
// another goroutine may draw it.
type scene struct {
	running, alarm bool
	message        string
	at             debug.Location
	process        string
	board          bool
	history        debug.History

	lines     [vt.Rows]vt.Line
	cursor    image.Point // off the screen if it is hidden
	back      int
	hasScreen bool
	screen    image.Image // nil unless it is shown

	code      []debug.Line
	registers debug.Registers
	changed   [32]bool // registers, since the last step

	walk    debug.Walk
	mmuStep *debug.MMUStep
	tables  [3]excerpt // of the segment table, the page table and the frame

	frames []debug.FrameState
	span   span
	frame  *debug.Frame
	use    debug.Use // of the walk's frame
	atcs   [2]debug.ATC
}

// excerptRows is how many words of a table are shown.
const excerptRows = 5

// excerpt is some words of a frame, around the one that a walk uses.
type excerpt struct {
	first, used addr.Physical
	words       []uint32
}

func (v *viewer) capture() *scene {
	d := v.d
	s := &scene{
		running: v.running, message: v.message, alarm: v.alarm, at: d.Location(), history: d.History(), board: d.Machine().Kernel() == nil,
		code: d.Code(codeBefore, codeLines-codeBefore-1), frames: d.Frames(), atcs: [...]debug.ATC{d.ATC(event.DataUnit), d.ATC(event.CodeUnit)},
	}
	for _, p := range d.Processes() {
		if p.PID == s.at.PID {
			s.process = p.Name
		}
	}
	s.registers, _ = d.Registers(0) // fails only while every process is waiting
	if last := v.shown; last != nil && !v.running {
		for i, r := range s.registers.R {
			s.changed[i] = r != last.registers.R[i] || last.changed[i] && last.at.Count == s.at.Count
		}
	}
	v.captureConsole(s)
	v.captureWalk(s)
	v.captureFrames(s)
	v.shown = s
	return s
}

// maxCatchUp is the most new output that the terminal processes at once.
const maxCatchUp = 128 << 10

func (v *viewer) captureConsole(s *scene) {
	text := v.d.Console()
	fresh, follows := strings.CutPrefix(text, v.printed)
	if !follows || len(fresh) > maxCatchUp {
		v.terminal, fresh = vt.New(), text[max(len(text)-maxCatchUp, 0):]
	}
	// The Go kernel's text has not passed through its line discipline, and a bare
	// program has no line discipline.
	v.terminal.NewLine = !s.board || !strings.Contains(text, "\r")
	v.terminal.Print(fresh)
	v.printed, v.back = text, min(max(v.back, 0), v.terminal.Past())
	x, y, shown := v.terminal.Cursor()
	s.lines, s.back, s.cursor = v.terminal.Screen(v.back), v.back, image.Pt(x, y+v.back)
	if !shown {
		s.cursor.Y = vt.Rows
	}

	screen := v.d.Screen()
	if p, ok := screen.(*image.Paletted); ok && !v.tabChosen {
		v.showScreen = slices.ContainsFunc(p.Pix, func(index uint8) bool { return index != 0 })
	}
	s.hasScreen = screen != nil
	if v.showScreen {
		s.screen = screen
	}
}

func (v *viewer) captureWalk(s *scene) {
	if step, stepping := v.d.Tour(); v.chosenWalk != nil {
		s.walk = *v.chosenWalk
	} else if stepping {
		s.walk, s.mmuStep = step.Walk, &step
	} else if !s.at.Ended {
		s.walk = v.d.NextWalk()
	}
	for _, stage := range s.walk.Stages {
		if i := int(stage.Stage) - int(event.StageSegment); i >= 0 && stage.Found {
			s.tables[i] = v.excerpt(stage.Address)
		}
	}
	if s.reaches() {
		s.tables[2] = v.excerpt(s.walk.Physical &^ 3)
	}
}

// reaches reports whether the walk comes to a frame.
func (s *scene) reaches() bool { return len(s.walk.Stages) > 0 && s.walk.Fault == event.NoFault }

func (v *viewer) excerpt(used addr.Physical) excerpt {
	start := used.Frame().Address()
	e := excerpt{used: used, first: start + addr.Physical(min(max(int(used-start)-excerptRows/2*4, 0), addr.PageSize-excerptRows*4))}
	data, _ := v.d.Read(debug.Place{Address: uint32(e.first), Space: debug.Physical}, excerptRows*4)
	for ; len(data) >= 4; data = data[4:] {
		e.words = append(e.words, binary.BigEndian.Uint32(data))
	}
	return e
}

func (v *viewer) captureFrames(s *scene) {
	s.span = v.zoom
	if s.span.count == 0 {
		end := len(s.frames)
		for end > 0 && isEmpty(s.frames[end-1].Use) {
			end--
		}
		s.span = spanAround(0, end, len(s.frames))
	}
	if s.reaches() {
		s.use = s.state(s.walk.Physical.Frame()).Use
	}
	if v.selected != nil {
		s.frame = new(v.d.Frame(*v.selected))
	} else if s.reaches() {
		s.frame = new(v.d.Frame(s.walk.Physical.Frame()))
	}
}

func (s *scene) state(f addr.Frame) debug.FrameState {
	if int(f) >= len(s.frames) {
		return debug.FrameState{Use: debug.NotRAM}
	}
	return s.frames[f]
}

// showWalk shows the walk of an address that the user chose.
func (v *viewer) showWalk(ctx context.Context, p debug.Place, a debug.Access) {
	if w, err := v.d.Walk(ctx, p, a); err == nil {
		v.chosenWalk = &w
	}
}
