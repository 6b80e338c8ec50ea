package view

import (
	"math/bits"

	"aviion/addr"
	"aviion/internal/pane"
)

// The layout is pane.Width by pane.Height units. Drawing and clicking both use it.
const (
	margin  = 16
	padding = 12

	leftWidth  = 584
	rightX     = margin + leftWidth + padding
	rightWidth = pane.Width - margin - rightX

	codeLines  = 11
	codeBefore = 4
	patcRows   = 14
	minFrames  = 256 // the smallest memory map, which is also the smallest RAM
)

func consolePanel() box  { return box{margin, 56, leftWidth, 404} }
func codePanel() box     { return box{margin, 472, leftWidth, 224} }
func registerPanel() box { return box{margin, 708, leftWidth, 140} }
func walkPanel() box     { return box{rightX, 56, rightWidth, 336} }
func memoryPanel() box   { return box{rightX, 404, 536, 228} }
func framePanel() box    { return box{rightX + 548, 404, rightWidth - 548, 228} }
func timeline() box      { return box{pane.Width - margin - 400, 864, 400, 20} }

// patcPanel is the data unit's for 0, and the code unit's for 1.
func patcPanel(i int) box { return box{rightX + float64(i)*412, 644, 400, 204} }

func patcEntry(i, slot int) box {
	p := patcPanel(i)
	return box{p.x + padding + float64(slot/patcRows)*95, p.y + 30 + float64(slot%patcRows)*12, 91, 12}
}

func codeLine(i int) box {
	p := codePanel()
	return box{p.x + 6, p.y + 31 + float64(i)*17, p.w - 12, 17}
}

// tab is the console's for 0, and the frame buffer's for 1.
func tab(i int) box { return box{margin + 4 + float64(i)*66, 60, 66 + float64(i)*30, 24} }

func buttonBox(i int) box { return box{margin + float64(i)*120, 860, 112, 28} }

// overview is a strip that stands for all of RAM, and grid the part that is shown in full.
func overview() box { return box{rightX + padding, 435, 512, 8} }
func grid() box     { return box{rightX + padding, 450, 512, 128} }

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

func (s span) cell(f addr.Frame) box {
	g, i, columns := grid(), int(f)-s.first, s.columns()
	w, h := g.w/float64(columns), g.h/float64(s.count/columns)
	return box{g.x + float64(i%columns)*w, g.y + float64(i/columns)*h, w, h}
}

// frameAt returns the frame at a point in the grid.
func (s span) frameAt(p point) int {
	first := s.cell(addr.Frame(s.first))
	return s.first + int((p.y-first.y)/first.h)*s.columns() + int((p.x-first.x)/first.w)
}
