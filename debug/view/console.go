package view

import (
	"cmp"
	"fmt"
	"image"

	"golang.org/x/image/draw"

	"aviion/debug/internal/words"
	"aviion/debug/view/internal/vt"
)

const lineHeight = 15

func (p *painter) drawConsole() {
	b, hint := consolePanel(), "typing goes to the guest"
	if p.back > 0 {
		hint = words.Count(p.back, "line") + " back"
	}
	if p.hasScreen {
		hint += fmt.Sprintf("  ·  %s switches", tabKey)
	}
	p.panel(b, "", "", hint)
	for i, name := range []string{"Console", "Frame buffer"}[:words.Choose(p.hasScreen, 2, 1)] {
		p.text(tab(i).x+8, b.y+21, heading, words.Choose((i == 1) == (p.screen != nil), bright, faint), name)
	}
	inside := box{b.x + 6, b.y + 30, b.w - 12, b.h - 36}
	p.round(inside, 5, well)
	first, last, y := 0, vt.Rows, inside.y+4
	if p.screen != nil { // the last two lines still show, under the picture
		p.drawScreen(p.pixels(box{inside.centre().x - 216, y + 2, 432, 324}))
		last = min(max(p.cursor.Y+1, 2), vt.Rows)
		first, y = last-2, y+(vt.Rows-2)*lineHeight
	}
	for row := first; row < last; row++ {
		for column, c := range p.lines[row] {
			at := box{b.x + padding + float64(column)*monoWidth, y + float64(row-first)*lineHeight, monoWidth, lineHeight}
			p.drawCell(at, c, p.cursor == image.Pt(column, row))
		}
	}
}

func (p *painter) drawScreen(to image.Rectangle) {
	// Scaling is much quicker from RGBA than from a palette.
	from := image.NewRGBA(p.screen.Bounds())
	draw.Draw(from, from.Rect, p.screen, image.Point{}, draw.Src)
	draw.ApproxBiLinear.Scale(p.RGBA, to, from, from.Rect, draw.Src, nil)
}

func (p *painter) drawCell(at box, c vt.Cell, cursor bool) {
	shade := func(n vt.Colour, usual colour) colour {
		if n == 0 {
			return usual
		}
		return ansiColours()[n-1]
	}
	ink, paper := shade(c.Ink, plain), shade(c.Paper, well)
	if cursor && !p.running {
		p.outline(at, 1, muted)
	}
	if c.Reverse != (cursor && p.running) {
		ink, paper = paper, ink
	}
	if paper != well {
		p.fill(at, paper)
	}
	if c.Underline {
		p.fill(box{at.x, at.y + 13, at.w, p.snap(1)}, ink)
	}
	if r := cmp.Or(c.Rune, ' '); r != ' ' {
		p.text(at.x, at.y+11.5, words.Choose(c.Bold, monoBold, mono), ink, string(r))
	}
}
