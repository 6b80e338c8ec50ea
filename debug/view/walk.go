package view

import (
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/event"
	"aviion/mmu/cmmu"
)

const tableRow = 17

// hasDiagram reports whether the Translation panel has room for its diagram. If not, it lists the stages.
func (l *layout) hasDiagram() bool { return l.box(walkPanel).w >= diagramWidth }

// lookupBox is the area pointer's, the BATC's or the PATC's.
func (l *layout) lookupBox(s event.Stage) box {
	b := l.box(walkPanel)
	return box{b.x + padding, b.y + 84 + float64(s)*62, 148, 46}
}

// tableBox is the segment table's for 0, the page table's for 1, and the frame's for 2.
func (l *layout) tableBox(i int) box {
	b := l.box(walkPanel)
	pitch := (b.w - 176) / 3
	return box{b.x + 196 + float64(i)*pitch, b.y + 84, min(pitch-32, 220), 24 + excerptRows*tableRow + 4}
}

func (p *painter) tableColour(i int) colour {
	return [...]colour{yellow, orange, words.Choose(isEmpty(p.use), muted, useColour(p.use))}[i]
}

// progress is the state of a stage in the walk that is shown.
type progress uint8

const (
	absent  progress = iota // the walk never gets there
	passive                 // it is skipped, or is yet to come
	passed
	current
)

func (p *painter) stage(which event.Stage) (debug.Stage, progress) {
	for i, s := range p.walk.Stages {
		switch {
		case s.Stage != which:
		case s.Skipped || p.mmuStep != nil && i >= p.mmuStep.Shown:
			return s, passive
		case p.mmuStep != nil && p.mmuStep.Stage != nil && i == p.mmuStep.Shown-1:
			return s, current
		default:
			return s, passed
		}
	}
	return debug.Stage{}, absent
}

// frameProgress is the progress of the walk's last stage, the frame.
func (p *painter) frameProgress() progress {
	switch {
	case !p.reaches():
		return absent
	case p.mmuStep == nil:
		return passed
	default:
		return words.Choose(p.mmuStep.Name == "access", current, passive)
	}
}

// tint greys what the walk has not been through. It stays easy to read.
func (g progress) tint(ink colour) colour {
	return ink.over(faint, [...]float64{absent: 0, passive: 0.45, passed: 1, current: 1}[g])
}

func (p *painter) drawWalk() {
	b, w := p.layout.box(walkPanel), p.walk
	if len(w.Stages) == 0 {
		p.textIn(b, caption, faint, "The run has ended, and there is no next access")
		return
	} else if !p.layout.hasDiagram() {
		p.drawStages(b)
		return
	}
	unit := words.Choose(w.Access == debug.Fetch, "code", "data")
	p.hint(walkPanel, fmt.Sprintf("%v in %v space, by the %s CMMU", w.Access, w.At.Space, unit), p.fit(caption, w.Symbol, 300))
	p.drawAddress()
	for s := range event.StageSegment {
		p.drawLookup(s)
	}
	for i := range p.tables {
		p.drawTable(i)
	}
	p.drawLinks()
	p.drawVerdict(box{b.x + padding, b.y + 282, b.w - 2*padding, 44})
}

// drawStages is the translation as a list, for a narrow panel.
func (p *painter) drawStages(b box) {
	w, x, y := p.walk, b.x+padding, b.y+54
	end := p.text(x, y, monoLarge, bright, addr.Logical(w.At.Address).String()) + 10
	p.text(end, y, caption, muted, p.fit(caption, fmt.Sprintf("%v in %v space  %s", w.Access, w.At.Space, w.Symbol), b.right()-padding-end))
	row := func(g progress, hue colour, name, value, meaning string) {
		r := box{x, y + 10, b.w - 2*padding, 26}
		p.stageCard(r, g)
		p.text(r.x+8, r.y+17, caption, g.tint(hue), name)
		p.text(r.x+112, r.y+17, mono, g.tint(bright), value)
		p.text(r.x+178, r.y+17, caption, g.tint(plain), p.fit(caption, meaning, r.w-184))
		y += 29
	}
	for _, s := range w.Stages {
		_, g := p.stage(s.Stage)
		hue := plain
		if s.Stage >= event.StageSegment {
			hue = p.tableColour(int(s.Stage - event.StageSegment))
		}
		row(g, hue, words.Capital(s.Stage.String()), words.Choose(s.Found, fmt.Sprintf("%08x", s.Value), ""), strings.TrimSpace(s.Flags+"  "+s.Meaning))
	}
	if p.reaches() {
		row(p.frameProgress(), p.tableColour(2), "Physical", fmt.Sprintf("%08x", uint32(w.Physical)), w.Frame)
	}
	p.drawVerdict(box{x, y + 14, b.w - 2*padding, min(b.bottom()-y-14-8, 100)})
}

// drawAddress puts each field of the address above what it indexes.
func (p *painter) drawAddress() {
	a, panel := p.walk.At.Address, p.layout.box(walkPanel)
	p.text(panel.x+padding, panel.y+58, monoLarge, bright, addr.Logical(a).String())
	for i, f := range []struct {
		name        string
		bits, value uint32
	}{{"segment", 10, a >> 22}, {"page", 10, a >> 12 & 0x3ff}, {"offset", 12, a & 0xfff}} {
		t, ink := p.layout.tableBox(i), p.tableColour(i)
		b := box{t.x, panel.y + 38, t.w, 28}
		p.round(b, 5, ink.over(surface, 0.14))
		p.text(b.x+9, b.y+18, caption, ink, f.name)
		x := p.textBefore(b.right()-9, b.y+18, monoBold, bright, fmt.Sprintf("%03x", f.value))
		if b.w >= 170 {
			p.textBefore(x-8, b.y+18, monoSmall, ink, fmt.Sprintf("%0*b", f.bits, f.value))
		}
		p.arrow(ink.over(surface, 0.5), point{b.centre().x, b.bottom() + 1}, point{b.centre().x, t.y - 2})
	}
}

func (p *painter) stageCard(b box, g progress) {
	if g == current {
		p.round(b.inset(-2), 8, bright)
	}
	p.card(b, 6, words.Choose(g == absent, surface, well), words.Choose(g == absent, raised, rule))
}

func (p *painter) drawLookup(which event.Stage) {
	b := p.layout.lookupBox(which)
	s, g := p.stage(which)
	p.stageCard(b, g)
	title, value, note, ink := which.String(), "miss", "", muted
	switch {
	case g == absent:
		value = "not asked"
	case which == event.StageAreaPointer:
		title, note = "Area pointer", words.Choose(p.walk.At.Space == debug.User, "UAPR", "SAPR")
		value, ink = fmt.Sprintf("%08x %s", s.Value, s.Flags), plain
	case s.Found:
		value, note, ink = fmt.Sprintf("hit %08x", s.Value), fmt.Sprint("slot ", s.Slot), green
		if which == event.StagePATC && p.walk.Stale != nil {
			value, ink = fmt.Sprintf("stale %08x", s.Value), vermilion
		} else if p.walk.Via == event.ViaSearch {
			value, ink = "hit, M is clear", plain
		}
	}
	p.text(b.x+9, b.y+18, heading, g.tint(plain), title)
	p.textBefore(b.right()-9, b.y+18, caption, g.tint(muted), note)
	p.text(b.x+9, b.y+36, mono, g.tint(ink), p.fit(mono, value, b.w-14))
	if which > 0 && g != absent {
		p.arrow(g.tint(muted), point{b.centre().x, p.layout.lookupBox(which-1).bottom() + 1}, point{b.centre().x, b.y - 2})
	}
}

// usedRow is the row of a table that the walk goes through.
func (p *painter) usedRow(i int) box { return p.rowBox(i, int(p.tables[i].used-p.tables[i].first)/4) }

func (p *painter) rowBox(i, row int) box {
	b := p.layout.tableBox(i)
	return box{b.x + 4, b.y + 24 + float64(row)*tableRow, b.w - 8, tableRow}
}

func (p *painter) drawTable(i int) {
	b, e, hue := p.layout.tableBox(i), p.tables[i], p.tableColour(i)
	s, g := p.stage(event.StageSegment + event.Stage(i))
	if i == 2 {
		g = p.frameProgress()
	}
	p.stageCard(b, g)
	p.text(b.x+9, b.y+17, heading, g.tint(hue), [...]string{"Segment table", "Page table", "Frame"}[i])
	if g == absent || len(e.words) == 0 {
		p.textIn(b, caption, faint, words.Choose(g == absent, "not reached", "cannot be read"))
		return
	}
	p.textBefore(b.right()-9, b.y+17, mono, g.tint(muted), fmt.Sprintf("%#x", uint32(e.first.Frame())))
	for row, word := range e.words {
		at, r, ink, face := e.first+addr.Physical(4*row), p.rowBox(i, row), words.Choose(word == 0, faint, muted), mono
		if at == e.used {
			p.round(r, 3, g.tint(hue).over(well, 0.25))
			ink, face = bright, monoBold
			if i < 2 {
				word = s.Value // the value that the walk read, which the kernel may since have changed
			}
		}
		p.text(r.x+5, r.y+12.5, mono, g.tint(words.Choose(at == e.used, hue, faint)), fmt.Sprintf("%08x", uint32(at)))
		p.textBefore(r.right()-5, r.y+12.5, face, g.tint(ink), fmt.Sprintf("%08x", word))
	}
	meaning := p.walk.Frame
	if i < 2 {
		meaning = s.Meaning
		p.drawBits(box{b.x, b.bottom() + 7, b.w, 17}, s, hue, g)
	} else {
		p.text(p.text(b.x+1, b.bottom()+20, caption, g.tint(muted), "physical")+6, b.bottom()+20, monoBold, g.tint(bright), p.walk.Physical.String())
	}
	p.text(b.x+1, b.bottom()+40, caption, g.tint(muted), p.fit(caption, meaning, b.w+words.Choose(i < 2, 24.0, 0)))
}

// drawBits draws each flag that this kind of descriptor has, highlighted if it
// is set.
func (p *painter) drawBits(b box, s debug.Stage, hue colour, g progress) {
	flags := []cmmu.Descriptor{cmmu.WriteThrough, cmmu.SupervisorOnly, cmmu.Global, cmmu.CacheInhibit, cmmu.Modified, cmmu.Used, cmmu.WriteProtect, cmmu.Valid}
	step := (b.w + 2) / float64(len(flags))
	for i, flag := range flags {
		chip := box{b.x + float64(i)*step, b.y, step - 2, b.h}
		background, ink := raised, faint.over(muted, 0.6)
		if s.Stage == event.StageSegment && flag&(cmmu.Modified|cmmu.Used) != 0 {
			p.round(chip, 3, raised.over(surface, 0.4))
			continue
		} else if cmmu.Descriptor(s.Value)&flag != 0 {
			background, ink = g.tint(hue), backdrop
		}
		p.round(chip, 3, background)
		p.textIn(chip, monoSmall, ink, flag.Flags())
	}
}

// drawLinks draws an arrow from each pointer to what it points at.
func (p *painter) drawLinks() {
	link := func(from box, to int, g progress) {
		t, y := p.layout.tableBox(to), from.centre().y
		if g != absent {
			p.arrow(g.tint(p.tableColour(to)), point{from.right(), y}, point{t.x - 17, y}, point{t.x - 17, t.y + 12}, point{t.x - 2, t.y + 12})
		}
	}
	_, g := p.stage(event.StageSegment)
	link(p.layout.lookupBox(event.StageAreaPointer), 0, g)
	_, g = p.stage(event.StagePage)
	link(p.usedRow(0), 1, g)
	if p.walk.Via == event.ViaSearch {
		link(p.usedRow(1), 2, p.frameProgress())
		return
	} else if !p.reaches() {
		return
	}
	// The access bypasses the tables.
	from := event.StageAreaPointer
	for _, s := range p.walk.Stages {
		if !s.Skipped {
			from = s.Stage
		}
	}
	under := p.layout.box(walkPanel).y + 262
	b, t := p.layout.lookupBox(from), p.layout.tableBox(2)
	x, y, top := b.right()+14, b.centre().y, p.usedRow(2).centre().y
	p.arrow(p.frameProgress().tint(green), point{b.right(), y}, point{x, y}, point{x, under}, point{t.x - 17, under}, point{t.x - 17, top}, point{t.x - 2, top})
}

func (p *painter) drawVerdict(b box) {
	w := p.walk
	label, text, ink := [...]string{"Untranslated", "BATC hit", "PATC hit", "Table search"}[w.Via], w.Verdict, green
	if w.Fault != event.NoFault {
		label, ink = "Fault", vermilion
	} else if w.Stale != nil {
		label, text, ink = "Stale", fmt.Sprintf("%s The entry is stale: %s.", text, w.Stale.Difference), vermilion
	}
	if t := p.mmuStep; t != nil {
		label, text, ink = words.Capital(t.Name), strings.Join(t.Lines, "; "), words.Choose(t.Name == "fault", vermilion, sky)
		if t.Stage != nil {
			label, text = words.Capital(strings.TrimSuffix(t.Name, " descriptor")), t.Stage.Meaning
		}
		text = words.Capital(text) + "."
	}
	p.round(b, 6, ink.over(surface, 0.12))
	if b.h > 3*rowHeight {
		p.text(b.x+12, b.y+19, heading, ink, label)
		p.paragraph(box{b.x + 12, b.y + 24, b.w - 24, b.h - 28}, plain, text)
		return
	}
	p.text(b.x+12, b.centre().y+4.5, heading, ink, label)
	b.x, b.w = b.x+106, b.w-114
	if p.width(prose, text) <= b.w {
		p.text(b.x, b.centre().y+4.5, prose, plain, text)
	} else {
		p.paragraph(box{b.x, b.y + 5, min(b.w, p.width(prose, text)/2+90), 34}, plain, text)
	}
}
