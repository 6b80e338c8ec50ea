// Package view draws the debugger's picture of a machine, and runs the window
// that shows it. All of it is plain Go: only the aviion-window executable needs
// a display.
package view

import (
	"cmp"
	"context"
	"encoding/binary"
	"image"
	"math"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/debug/view/internal/vt"
	"aviion/event"
	"aviion/internal/pane"
)

// Picture returns what the window would show, at twice its resolution. It has
// no side effects.
func Picture(d *debug.Debugger) image.Image {
	const scale = 2
	return new(painter).paint(newViewer(d, newLayout(scale*pane.Width, scale*pane.Height, scale, false)).capture())
}

// viewer is what the user has chosen to see of a machine.
type viewer struct {
	d       *debug.Debugger
	layout  *layout
	running bool
	message string   // about the last stop
	alarm   bool     // the message is a warning
	unseen  []string // from the slices of this run: see debug.Stop

	// chosen says when each panel was last chosen, or is 0. A dock shows its latest.
	chosen [panels]int
	// scroll is how many rows down each panel has been scrolled, from where it would be.
	scroll   [panels]int
	dragging bool // the time slider is held

	chosenWalk *debug.Walk  // if set, shown instead of the next access
	selected   *addr.Frame  // if set, shown instead of the walk's frame
	examined   *debug.Place // if set, shown instead of the walk's memory
	zoom       span         // a count of 0 means all frames in use

	terminal *vt.Terminal
	printed  string // what the terminal has been given
	commandLine
	warningsSeen int
	quit         bool

	shown *scene
}

func newViewer(d *debug.Debugger, l *layout) *viewer {
	return &viewer{d: d, layout: l, terminal: vt.New()}
}

// scene is all that goes into a picture. It shares nothing with the machine, so
// another goroutine may draw it.
type scene struct {
	layout  *layout
	visible [panels]bool

	running, alarm bool
	message        string
	at             debug.Location
	process        string
	board          bool
	multiprocessor bool
	history        debug.History

	lines     [vt.Rows]vt.Line
	cursor    image.Point // off the screen if it is hidden
	back      int
	hasScreen bool
	screen    image.Image // nil unless it is shown
	command   commandView

	// These are of the selected stack frame.
	frameAddress addr.Logical
	frameSpace   addr.Space
	code         []debug.Line
	source       sourceView
	function     string
	variables    []variableRow

	registers debug.Registers
	changed   [32]bool // registers, since the last step
	memory    memoryView
	warned    bool
	warnings  []warningRow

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
	d, warnings := v.d, v.d.CheckerWarnings()
	v.announceWarnings(warnings)
	s := &scene{
		layout: v.layout, running: v.running, message: v.message, alarm: v.alarm, at: d.Location(), history: d.History(), board: d.Machine().Kernel() == nil,
		frames: d.Frames(), atcs: [...]debug.ATC{d.ATC(event.DataUnit), d.ATC(event.CodeUnit)}, warned: len(warnings) > 0,
		multiprocessor: len(d.Machine().Processors) > 1,
	}
	for _, p := range d.Processes() {
		if p.PID == s.at.PID {
			s.process = p.Name
		}
	}
	s.registers, _ = d.Registers(0) // fails only while every process is waiting
	if last := v.shown; last != nil && !v.running && last.at.Processor == s.at.Processor {
		for i, r := range s.registers.R {
			s.changed[i] = r != last.registers.R[i] || last.changed[i] && last.at.Count == s.at.Count
		}
	}
	frame, isCaller := v.sourceFrame()
	if last := v.shown; last != nil && (last.at.Count != s.at.Count || last.frameAddress != d.SelectedFrame().Address) {
		v.scroll[sourcePanel], v.scroll[codePanel] = 0, 0
	}
	screen := d.Screen()
	v.showPanels(s, frame, screen)
	v.captureConsole(s, screen)
	v.captureCommands(s)
	v.captureSource(s, frame, isCaller)
	v.captureCode(s)
	v.captureVariables(s, frame)
	v.captureWalk(s)
	v.captureFrames(s)
	v.captureMemory(s)
	v.captureWarnings(s, warnings)
	v.shown = s
	return s
}

// showPanels puts in front the panel that was chosen last, or else the first that has something to show.
func (v *viewer) showPanels(s *scene, f debug.StackFrame, screen image.Image) {
	drawn := false
	if p, ok := screen.(*image.Paletted); ok {
		drawn = slices.ContainsFunc(p.Pix, func(index uint8) bool { return index != 0 })
	}
	rank := func(p panel) int {
		switch {
		case p == commandPanel:
			return words.Choose(s.layout.typing, math.MaxInt, -2)
		case p == screenPanel && screen == nil:
			return -1
		case v.chosen[p] == 0 && (p == consolePanel && drawn || p == variablePanel && !f.HasVariables() || p == sourcePanel && f.Source.Number == 0):
			return -1
		}
		return v.chosen[p]
	}
	for _, d := range s.layout.docks {
		s.visible[slices.MaxFunc(d.panels, func(a, b panel) int { return cmp.Compare(rank(a), rank(b)) })] = true
	}
}

// maxCatchUp is the most new output that the terminal processes at once.
const maxCatchUp = 128 << 10

func (v *viewer) captureConsole(s *scene, screen image.Image) {
	text := v.d.Console()
	fresh, follows := strings.CutPrefix(text, v.printed)
	if !follows || len(fresh) > maxCatchUp {
		v.terminal, fresh = vt.New(), text[max(len(text)-maxCatchUp, 0):]
	}
	// The Go kernel's text has not passed through its line discipline, and a bare
	// program has no line discipline.
	v.terminal.NewLine = !s.board || !strings.Contains(text, "\r")
	v.terminal.Print(fresh)
	s.back = min(max(-v.scroll[consolePanel], 0), v.terminal.Past())
	v.printed, v.scroll[consolePanel] = text, -s.back
	x, y, shown := v.terminal.Cursor()
	s.lines, s.cursor = v.terminal.Screen(s.back), image.Pt(x, y+s.back)
	if !shown {
		s.cursor.Y = vt.Rows
	}
	s.hasScreen = screen != nil
	if s.visible[screenPanel] {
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
		v.choose(walkPanel)
	}
}
