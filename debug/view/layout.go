package view

import (
	"math/bits"
	"slices"

	"aviion/addr"
)

// The layout is in units, which are pixels on an ordinary display. Drawing and clicking both use it.
const (
	margin, padding, gap = 16, 12, 12
	headerHeight         = 56
	footerHeight         = 52
	titleHeight          = 31 // of a panel

	// Below this size the picture is scaled down. From it up, the panels are rearranged.
	minWidth, minHeight = 1000, 700

	consoleWidth, consoleHeight = 584, 404 // for 80 columns and 24 rows
	diagramWidth, diagramHeight = 700, 336 // the least that the translation's diagram needs

	rowHeight = 17
	patcRows  = 14
	minFrames = 256 // the smallest memory map, which is also the smallest RAM
)

// panel is one view of the machine.
type panel uint8

const (
	consolePanel panel = iota
	screenPanel
	commandPanel
	sourcePanel
	codePanel
	walkPanel
	physicalPanel
	memoryPanel
	warningPanel
	variablePanel
	registerPanel
	framePanel
	dataPATCPanel
	codePATCPanel
	panels
)

func (p panel) String() string {
	return [...]string{
		"Console", "Frame buffer", "Command", "Source", "Code", "Translation", "Physical memory", "Memory", "Warnings",
		"Variables", "Registers", "Frame", "Data PATC", "Code PATC",
	}[p]
}

// dock is a place that shows one of several panels. Its tabs choose which.
type dock struct {
	box
	panels []panel
}

// tab returns where a panel's name is. It must not depend on the fonts, which only the painter has.
func (d dock) tab(p panel) box {
	widths := [panels]float64{50, 78, 62, 44, 32, 68, 102, 50, 60, 57, 58, 40, 66, 68}
	b := box{d.x + 5, d.y + 4, 0, 24}
	for _, other := range d.panels[:slices.Index(d.panels, p)+1] {
		b.x, b.w = b.right(), widths[other]+14
	}
	return b
}

// layout is the arrangement of a window of some size.
type layout struct {
	width, height float64
	scale         float64 // pixels to the unit
	// typing says that the keyboard belongs to the command line, and not to the guest.
	typing bool
	docks  []dock
}

// newLayout arranges a window of some pixels, on a display that has some to the unit.
func newLayout(width, height, scale float64, typing bool) *layout {
	const minScale = 0.3
	scale = max(min(scale, width/minWidth, height/minHeight), minScale)
	l := &layout{width: max(width/scale, minWidth), height: max(height/scale, minHeight), scale: scale, typing: typing}
	all := box{margin, headerHeight, l.width - 2*margin, l.height - headerHeight - footerHeight}
	const rightWidth = 812 // the rest of any more goes to the source and the command line
	left, right := all.splitX(consoleWidth + max(all.w-consoleWidth-gap-rightWidth, 0)*0.6)
	l.arrangeLeft(left)
	l.arrangeRight(right)
	return l
}

func (l *layout) add(b box, panels ...panel) { l.docks = append(l.docks, dock{b, panels}) }

// arrangeLeft gives the most room to whichever of the console and the command line has the keyboard.
func (l *layout) arrangeLeft(b box) {
	const roomy, ample, glimpse = 740, 1100, 110
	if b.h < roomy {
		height := min(consoleHeight, b.h-188)
		if l.typing {
			height = b.h / 2
		}
		top, bottom := b.splitY(height)
		l.add(top, consolePanel, screenPanel, commandPanel)
		l.add(bottom, sourcePanel, codePanel)
		return
	}
	height := float64(consoleHeight)
	if l.typing && b.h < ample {
		height = glimpse
	}
	console, rest := b.splitY(height)
	height = rest.h * 0.46
	if !l.typing {
		height = max(rest.h*0.6, min(rest.h-gap-glimpse+20, 400))
	}
	source, command := rest.splitY(height)
	l.add(console, consolePanel, screenPanel)
	l.add(source, sourcePanel, codePanel)
	l.add(command, commandPanel)
}

func (l *layout) arrangeRight(b box) {
	const wide, roomy, ample, frameWidth, patcHeight = 768, 780, 1000, 264, 204
	if b.w < wide {
		top, bottom := b.splitY(max(diagramHeight, b.h/2))
		l.add(top, walkPanel, physicalPanel, memoryPanel, warningPanel)
		l.add(bottom, variablePanel, registerPanel, framePanel, dataPATCPanel, codePATCPanel)
		return
	}
	halves := func(b box) (box, box) { return b.splitX((b.w - gap) / 2) }
	walk, rest := b.splitY(diagramHeight)
	l.add(walk, walkPanel)
	if b.h < roomy {
		left, right := halves(rest)
		l.add(left, physicalPanel, memoryPanel, warningPanel)
		l.add(right, variablePanel, registerPanel, framePanel, dataPATCPanel, codePATCPanel)
		return
	}
	if b.h >= ample {
		var patcs box
		rest, patcs = rest.splitY(rest.h - gap - patcHeight)
		left, right := halves(patcs)
		l.add(left, dataPATCPanel)
		l.add(right, codePATCPanel)
	}
	middle, bottom := rest.splitY((rest.h + gap) / 2)
	memory, frame := middle.splitX(middle.w - gap - frameWidth)
	left, right := halves(bottom)
	l.add(memory, physicalPanel, memoryPanel, warningPanel)
	l.add(frame, framePanel)
	if b.h >= ample {
		l.add(left, variablePanel)
		l.add(right, registerPanel)
	} else {
		l.add(left, variablePanel, registerPanel)
		l.add(right, dataPATCPanel, codePATCPanel)
	}
}

// splitX cuts a box in two, with a gap between. The first part has the given width.
func (b box) splitX(w float64) (box, box) {
	return box{b.x, b.y, w, b.h}, box{b.x + w + gap, b.y, b.w - w - gap, b.h}
}

func (b box) splitY(h float64) (box, box) {
	return box{b.x, b.y, b.w, h}, box{b.x, b.y + h + gap, b.w, b.h - h - gap}
}

func (l *layout) dockOf(p panel) dock {
	return l.docks[slices.IndexFunc(l.docks, func(d dock) bool { return slices.Contains(d.panels, p) })]
}

// box returns where a panel is when it is shown.
func (l *layout) box(p panel) box { return l.dockOf(p).box }

// tabAt returns the panel whose tab is at a point.
func (l *layout) tabAt(at point) (panel, bool) {
	for p := range panels {
		if l.dockOf(p).tab(p).has(at) {
			return p, true
		}
	}
	return 0, false
}

// rows returns how many rows of a list a panel has room for.
func (l *layout) rows(p panel) int { return int(l.box(p).h-titleHeight-5) / rowHeight }

func (l *layout) row(p panel, i int) box {
	b := l.box(p)
	return box{b.x + 6, b.y + titleHeight + float64(i)*rowHeight, b.w - 12, rowHeight}
}

// rowAt returns the row of a panel that is at a point, or -1.
func (l *layout) rowAt(p panel, at point) int {
	if i := int((at.y - l.row(p, 0).y) / rowHeight); l.row(p, i).has(at) && i < l.rows(p) {
		return i
	}
	return -1
}

// columns returns how many characters fit across a panel.
func (l *layout) columns(p panel) int { return int(l.box(p).w-2*padding) / monoWidth }

func (l *layout) patcEntry(p panel, slot int) box {
	b := l.box(p)
	width := min((b.w-2*padding+4)/4, 140)
	return box{b.x + padding + float64(slot/patcRows)*width, b.y + 30 + float64(slot%patcRows)*12, width - 2, 12}
}

func (l *layout) button(i int) box {
	pitch := min(120, (l.width-270)/float64(len(buttons())))
	return box{margin + float64(i)*pitch, l.height - 40, pitch - 8, 28}
}

func (l *layout) timeline() box {
	const countWidth = 120
	x := l.button(len(buttons())).x + countWidth + max(l.width-1400, 0)*0.4
	return box{x, l.height - 36, l.width - margin - x, 20}
}

// overview is a strip that stands for all of RAM, and grid the part that is shown in full.
func (l *layout) overview() box {
	b := l.box(physicalPanel)
	return box{b.x + padding, b.y + titleHeight, b.w - 2*padding, 8}
}

func (l *layout) grid() box {
	const legendWidth = 510
	b, legend := l.box(physicalPanel), 54.0
	if b.w-2*padding < legendWidth {
		legend = 74
	}
	return box{b.x + padding, b.y + 46, b.w - 2*padding, min(b.h-46-legend, b.w/2)}
}

// span is the frames in the grid. Their count is a power of two.
type span struct{ first, count int }

// spanAround returns a span of about count frames that contains frame and
// starts on a row boundary.
func spanAround(frame, count, total int) span {
	s := span{count: 1 << bits.Len(uint(max(min(count, total), minFrames)-1))}
	row := s.columns()
	s.first = max(min(frame-s.count/2, total-s.count+row-1), 0) / row * row
	return s
}

func (s span) columns() int { return 2 << (bits.Len(uint(s.count)) / 2) }

func (s span) has(f addr.Frame) bool { return int(f) >= s.first && int(f) < s.first+s.count }

func (s span) cell(grid box, f addr.Frame) box {
	i, columns := int(f)-s.first, s.columns()
	w, h := grid.w/float64(columns), grid.h/float64(s.count/columns)
	return box{grid.x + float64(i%columns)*w, grid.y + float64(i/columns)*h, w, h}
}

// frameAt returns the frame at a point in the grid.
func (s span) frameAt(grid box, p point) int {
	first := s.cell(grid, addr.Frame(s.first))
	return s.first + int((p.y-first.y)/first.h)*s.columns() + int((p.x-first.x)/first.w)
}

// whereLabel is the end of the header, which names the process or the processor.
func (l *layout) whereLabel() box { return box{l.width - margin - 300, 17, 300, 24} }
