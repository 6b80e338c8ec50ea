package view

import (
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

func (p *painter) drawPhysical() {
	end, grid := min(p.span.first+p.span.count, len(p.frames)), p.layout.grid()
	p.hint(physicalPanel, fmt.Sprintf("frames %#x to %#x", p.span.first, end-1), "the wheel zooms")
	p.drawOverview(end)
	for f := addr.Frame(p.span.first); int(f) < end; f++ {
		p.drawFrameCell(p.span.cell(grid, f), p.frames[f])
	}
	if f := p.frame; f != nil && p.span.has(f.Number) && int(f.Number) < end {
		cell := p.gapped(p.span.cell(grid, f.Number))
		p.outline(cell.inset(-3), 3, backdrop)
		p.outline(cell.inset(-3), 2, bright)
	}
	p.drawLegend()
}

// drawOverview gives each part of the strip the colour of its first frame in use.
func (p *painter) drawOverview(end int) {
	b, n := p.layout.overview(), len(p.frames)
	for x := range int(b.w) {
		part := p.frames[x*n/int(b.w) : ((x+1)*n-1)/int(b.w)+1]
		i := slices.IndexFunc(part, func(f debug.FrameState) bool { return !isEmpty(f.Use) })
		p.fill(box{b.x + float64(x), b.y + 2, 1, b.h - 4}, frameColour(part[max(i, 0)]))
	}
	if each := b.w / float64(n); end-p.span.first < n {
		p.outline(box{b.x + float64(p.span.first)*each, b.y + 1, float64(end-p.span.first) * each, b.h - 2}.inset(-2), 1, plain)
	}
}

// gapped shrinks a cell to leave a gap around it, if the cell is large enough.
func (p *painter) gapped(cell box) box {
	if min(cell.w, cell.h)*p.scale >= 4 {
		gap := p.snap(min(cell.w, cell.h) / 8)
		cell.w, cell.h = cell.w-gap, cell.h-gap
	}
	return cell
}

// drawFrameCell draws one frame. A wired or locked frame has a white corner, or
// is all white if the cell is too small. A frame that is in a PATC has a dot, and
// one that is modified has a red foot.
func (p *painter) drawFrameCell(cell box, f debug.FrameState) {
	b, held := p.gapped(cell), f.Wires+f.Locks > 0
	if min(cell.w, cell.h) < 8 {
		p.fill(b, words.Choose(held, bright, frameColour(f)))
		return
	}
	p.round(b, b.h/7, frameColour(f))
	if f.Modified && !isTable(f.Use) {
		p.round(box{b.x, b.bottom() - b.h*0.32, b.w, b.h * 0.32}, b.h/7, modified)
	}
	if r := p.pixels(b); held {
		p.shade(r, bright, func(x, y float64) float64 {
			return (x - float64(r.Max.X) - y + float64(r.Min.Y) + 0.62*float64(min(r.Dx(), r.Dy()))) * 0.7
		})
	}
	if f.InPATC {
		p.dot(b.centre(), min(b.w, b.h)/6, words.Choose(isEmpty(f.Use), muted, backdrop))
	}
}

func (p *painter) drawLegend() {
	grid := p.layout.grid()
	x, y := grid.x, grid.bottom()+10
	item := func(f debug.FrameState, name, count string) {
		if x+20+p.width(caption, name+count) > grid.right() {
			x, y = grid.x, y+20
		}
		if f.Use == debug.Free || f.Wires > 0 || f.InPATC {
			p.drawFrameCell(box{x, y, 13, 13}, f)
		} else {
			p.round(p.gapped(box{x, y, 13, 13}), 2, words.Choose(f.Modified, modified, useColour(f.Use)))
		}
		x = p.text(p.text(x+16, y+10, caption, plain, name)+4, y+10, caption, muted, count) + 10
	}
	var counts [debug.Mapped + 1]uint64
	for _, f := range p.frames {
		counts[f.Use]++
	}
	uses := []debug.Use{debug.Anonymous, debug.File, debug.KernelHeap, debug.PageTable, debug.SegmentTable, debug.Free}
	if p.board {
		uses = []debug.Use{debug.Mapped, debug.PageTable, debug.SegmentTable, debug.Unmapped}
	}
	for _, u := range uses {
		item(debug.FrameState{Use: u}, strings.TrimPrefix(u.String(), "kernel "), fmt.Sprint(counts[u]))
	}
	x, y = grid.x, y+20
	item(debug.FrameState{Use: uses[0], Modified: true}, "modified", "")
	item(debug.FrameState{Use: debug.NotRAM, InPATC: true}, "in a PATC", "")
	if !p.board {
		item(debug.FrameState{Use: debug.NotRAM, Wires: 1}, "wired or locked", "")
	}
}

func (p *painter) drawFrame() {
	b, f := p.layout.box(framePanel), p.frame
	if f == nil {
		p.textIn(b, caption, faint, "Click a frame to inspect it")
		return
	}
	p.hint(framePanel, "", "Shift+arrows move")
	p.drawFrameCell(box{b.x + padding, b.y + 35, 36, 36}, f.FrameState)
	p.text(b.x+54, b.y+48, heading, plain, words.Capital(f.Use.String()))
	p.text(b.x+54, b.y+65, mono, muted, fmt.Sprintf("%#x, at %v", uint32(f.Number), f.Number.Address()))
	facts := frameFacts(f)
	room := int(b.h-80) / 18
	if len(facts) > room {
		facts = append(facts[:room-1], fact{"", fmt.Sprintf("and %d more", len(facts)-room+1)})
	}
	for i, fact := range facts {
		y := b.y + 90 + float64(i)*18
		if i == 0 || fact.name != facts[i-1].name {
			p.text(b.x+padding, y, caption, muted, fact.name)
		}
		p.text(b.x+80, y, caption, plain, p.fit(caption, fact.value, b.w-86))
	}
}

type fact struct{ name, value string }

func frameFacts(f *debug.Frame) (facts []fact) {
	if !isEmpty(f.Use) && !isTable(f.Use) && f.Use != debug.NotRAM {
		facts = append(facts, fact{"State", words.Choose(f.Used, "used, ", "not used, ") + words.Choose(f.Modified, "modified", "clean") + words.Choose(f.InPATC, ", in a PATC", "")})
	}
	if f.Name != "" {
		facts = append(facts, fact{"Holds", fmt.Sprintf("%s at %#x", f.Name, f.Offset)})
	}
	if f.Wires+f.Locks > 0 {
		facts = append(facts, fact{"Held by", words.Count(f.Wires, "wire") + ", " + words.Count(f.Locks, "lock")})
	}
	for _, by := range f.WiredBy {
		facts = append(facts, fact{"Wired by", strings.Trim(by[max(strings.IndexByte(by, '<'), 0):], "<>")})
	}
	for _, m := range f.Mappings {
		owner := words.Choose(m.PID != 0, fmt.Sprint("process ", m.PID), m.Space.String())
		facts = append(facts, fact{words.Choose(isTable(f.Use), "Maps from", "Mapped at"), fmt.Sprintf("%v  %s", addr.Logical(m.Address), owner)})
	}
	return facts
}

// drawPATC draws the space, page and frame of each slot.
func (p *painter) drawPATC(which panel) {
	atc := p.atcs[which-dataPATCPanel]
	p.hint(which, fmt.Sprintf("%d of %d", len(atc.PATC), cmmu.PATCSize), "space, page → frame")
	for slot := range cmmu.PATCSize {
		b := p.layout.patcEntry(which, slot)
		p.fill(box{b.x, b.y + 1, 3, b.h - 2}, raised)
		if !slices.ContainsFunc(atc.PATC, func(e debug.Entry) bool { return e.Slot == slot }) {
			p.text(b.x+7, b.y+9.5, monoSmall, words.Choose(slot == atc.Next, faint, rule), words.Choose(slot == atc.Next, "next", "·"))
		}
	}
	hit, _ := p.stage(event.StagePATC)
	for _, e := range atc.PATC {
		b, ink, frame := p.layout.patcEntry(which, e.Slot), plain, e.Physical.Frame()
		if hit.Found && hit.Slot == e.Slot && (which == codePATCPanel) == (p.walk.Access == debug.Fetch) {
			p.fill(b, green.over(surface, 0.3))
			ink = bright
		}
		if e.Stale != "" {
			ink = vermilion
		}
		p.fill(box{b.x, b.y + 1, 3, b.h - 2}, frameColour(p.state(frame)))
		y := b.y + 9.5
		p.text(b.x+6, y, monoSmall, muted, strings.ToUpper(e.Space.String()[:1]))
		x := p.text(b.x+16, y, monoSmall, ink, fmt.Sprintf("%05x", uint32(e.Logical/addr.PageSize)))
		x = p.text(x+2, y, monoSmall, words.Choose(e.Stale == "", faint, ink), words.Choose(e.Stale == "", "→", "≠"))
		p.text(x+2, y, monoSmall, ink, fmt.Sprintf("%05x", uint32(frame)))
	}
}
