package view

import (
	"fmt"
	"image"
	"strconv"

	"aviion/debug/internal/words"
	"aviion/internal/pane"
)

// painter draws scenes. It keeps its glyphs from one to the next.
type painter struct {
	canvas
	*scene
}

// paint draws on the canvas's picture, or on a new one if it has none of the right size.
func (p *painter) paint(s *scene, scale float64) *image.RGBA {
	p.scene = s
	if scale != p.scale {
		p.scale, p.fonts = scale, newFonts(scale)
	}
	all := box{0, 0, pane.Width, pane.Height}
	if p.RGBA == nil || p.Rect != p.pixels(all) {
		p.RGBA = image.NewRGBA(p.pixels(all))
	}
	p.fill(all, backdrop)
	p.drawHeader()
	p.drawConsole()
	p.drawCode()
	p.drawRegisters()
	p.drawWalk()
	p.drawMemory()
	p.drawFrame()
	p.drawPATC(0, "Data PATC")
	p.drawPATC(1, "Code PATC")
	p.drawFooter()
	return p.RGBA
}

// panel draws a background with a title, a note after that, and a hint at the
// right.
func (p *painter) panel(b box, title, note, hint string) {
	p.card(b, 8, surface, raised)
	from := p.text(b.x+padding, b.y+21, heading, bright, title) + 10
	to := p.textBefore(b.right()-padding, b.y+21, caption, faint.over(muted, 0.5), hint) - 10
	p.text(from, b.y+21, caption, muted, p.fit(caption, note, to-from))
}

func (p *painter) drawHeader() {
	const baseline = 34
	state, ink := "Paused", orange
	switch {
	case p.running && p.at.Waiting:
		state, ink = "Waiting", sky
	case p.running:
		state, ink = "Running", green
	case p.at.Ended:
		state, ink = "Ended", muted
	}
	pill := box{p.text(margin+2, baseline+2, brand, bright, "aviion") + 16, 17, 84, 24}
	p.round(pill, 12, ink.over(backdrop, 0.18))
	p.dot(point{pill.x + 14, pill.centre().y}, 3.5, ink)
	p.textIn(box{pill.x + 16, pill.y, pill.w - 20, pill.h}, heading, ink, state)

	where := p.at.Space.String() + " mode"
	if p.process != "" {
		where = fmt.Sprintf("%s  ·  process %d  ·  %s", p.fit(prose, p.process, 200), p.at.PID, where)
	}
	end := p.textBefore(pane.Width-margin-2, baseline, prose, muted, fmt.Sprintf("%s  ·  %s of RAM", where, size(len(p.frames))))
	x := pill.right() + 16
	p.text(x, baseline, prose, words.Choose(p.alarm, vermilion, plain), p.fit(prose, p.message, end-x-24))
}

func (p *painter) drawFooter() {
	for i, b := range buttons() {
		at, label, background, ink := buttonBox(i), b.label, raised, plain
		if b.action == toggle {
			label, background, ink = words.Choose(p.running, "Pause", label), sky, backdrop
		}
		p.round(at, 6, background)
		p.text(at.x+12, at.y+19, heading, ink, label)
		p.textBefore(at.right()-10, at.y+18.5, caption, ink.over(background, 0.7), b.key)
	}
	t, h := timeline(), p.history
	p.textBefore(p.textBefore(t.x-16, t.y+14.5, monoBold, bright, grouped(p.at.Count))-8, t.y+14.5, caption, muted, "count")
	track := box{t.x, t.centre().y - 2, t.w - 6, 4}
	p.round(track, 2, rule)
	if h.Frontier > h.Start {
		track.w *= float64(h.Present-h.Start) / float64(h.Frontier-h.Start)
	}
	p.round(track, 2, sky)
	p.dot(point{track.right(), t.centre().y}, 6, bright)
}

// grouped gives 1,234,567.
func grouped(n uint64) string {
	if n < 1000 {
		return strconv.FormatUint(n, 10)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func size(frames int) string {
	if frames%256 == 0 {
		return fmt.Sprint(frames/256, "M")
	}
	return fmt.Sprint(frames*4, "K")
}
