package view

import (
	"fmt"
	"image"
	"strconv"

	"aviion/debug/internal/words"
)

// painter draws scenes. It keeps its glyphs from one to the next.
type painter struct {
	canvas
	*scene
}

// paint draws on the canvas's picture, or on a new one if it has none of the right size.
func (p *painter) paint(s *scene) *image.RGBA {
	p.scene = s
	if l := s.layout; l.scale != p.scale {
		p.scale, p.fonts = l.scale, newFonts(l.scale)
	}
	all := box{0, 0, s.layout.width, s.layout.height}
	if p.RGBA == nil || p.Rect != p.pixels(all) {
		p.RGBA = image.NewRGBA(p.pixels(all))
	}
	p.fill(all, backdrop)
	p.drawHeader()
	for _, d := range s.layout.docks {
		p.drawDock(d)
	}
	draw := [panels]func(){
		consolePanel: p.drawConsole, screenPanel: p.drawConsole, commandPanel: p.drawCommands, sourcePanel: p.drawSource, codePanel: p.drawCode,
		walkPanel: p.drawWalk, physicalPanel: p.drawPhysical, memoryPanel: p.drawMemory, warningPanel: p.drawWarnings,
		variablePanel: p.drawVariables, registerPanel: p.drawRegisters, framePanel: p.drawFrame,
		dataPATCPanel: func() { p.drawPATC(dataPATCPanel) }, codePATCPanel: func() { p.drawPATC(codePATCPanel) },
	}
	for which := range panels {
		if s.visible[which] {
			draw[which]()
		}
	}
	p.drawFooter()
	return p.RGBA
}

// drawDock draws a background and its tabs. The edge shows which has the keyboard.
func (p *painter) drawDock(d dock) {
	focused := d.box == p.layout.box(words.Choose(p.layout.typing, commandPanel, consolePanel))
	p.card(d.box, 8, surface, words.Choose(focused, sky.over(surface, 0.55), raised))
	for _, which := range d.panels {
		tab, ink := d.tab(which), words.Choose(p.visible[which], bright, faint)
		if which == screenPanel && !p.hasScreen {
			ink = rule
		} else if which == warningPanel && p.warned {
			ink = vermilion
		}
		end := p.text(tab.x+7, d.y+21, heading, ink, which.String())
		if p.visible[which] && len(d.panels) > 1 {
			p.fill(box{tab.x + 7, d.y + 25, end - tab.x - 7, p.snap(2)}, sky)
		}
	}
}

// hint puts a note after a panel's tabs, and advice at the right if there is room for both.
func (p *painter) hint(which panel, note, advice string) {
	d := p.layout.dockOf(which)
	from, to := d.tab(d.panels[len(d.panels)-1]).right()+6, d.right()-padding
	if p.width(caption, note)+p.width(caption, advice)+12 < to-from {
		p.textBefore(to, d.y+21, caption, faint, advice)
	}
	if to-from > 60 {
		p.text(from, d.y+21, caption, muted, p.fit(caption, note, to-from))
	}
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
	} else if p.multiprocessor {
		where = fmt.Sprintf("processor %d (%s)  ·  %s", p.at.Processor, processorKey, where)
	}
	end := p.textBefore(p.layout.width-margin-2, baseline, prose, muted, fmt.Sprintf("%s  ·  %s of RAM", where, size(len(p.frames))))
	x := pill.right() + 16
	p.text(x, baseline, prose, words.Choose(p.alarm, vermilion, plain), p.fit(prose, p.message, end-x-24))
}

func (p *painter) drawFooter() {
	for i, b := range buttons() {
		at, label, background, ink := p.layout.button(i), b.label, raised, plain
		if b.action == toggle {
			label, background, ink = words.Choose(p.running, "Pause", label), sky, backdrop
		}
		p.round(at, 6, background)
		p.text(at.x+at.w/12, at.y+19, heading, ink, label)
		p.textBefore(at.right()-at.w/14, at.y+18.5, caption, ink.over(background, 0.7), b.key)
	}
	t, h := p.layout.timeline(), p.history
	if x := p.textBefore(t.x-14, t.y+14.5, monoBold, bright, grouped(p.at.Count)); x-40 > p.layout.button(len(buttons())).x {
		p.textBefore(x-8, t.y+14.5, caption, muted, "count")
	}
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
