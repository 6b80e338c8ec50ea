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
	b, hint := p.layout.box(consolePanel), words.Choose(p.layout.typing, "click to type to the guest", "typing goes to the guest")
	if p.back > 0 {
		hint = words.Count(p.back, "line") + " back"
	}
	if b == p.layout.box(commandPanel) {
		hint += fmt.Sprintf("  ·  %s for commands", focusKey)
	} else if p.hasScreen {
		hint += fmt.Sprintf("  ·  %s switches", tabKey)
	}
	p.hint(consolePanel, "", hint)
	inside := box{b.x + 6, b.y + 30, b.w - 12, b.h - 36}
	p.round(inside, 5, well)
	rows, y := min(int(inside.h-6)/lineHeight, vt.Rows), inside.y+4
	if p.screen != nil { // the last two lines still show, under the picture
		height := float64(rows-2)*lineHeight - 6
		p.drawScreen(p.pixels(box{inside.centre().x - height*2/3, y + 2, height * 4 / 3, height}))
		rows, y = 2, y+float64(rows-2)*lineHeight
	}
	// A panel that is too low for the whole screen shows the rows up to the cursor.
	first := min(max(p.cursor.Y+1-rows, 0), vt.Rows-rows)
	for row := first; row < first+rows; row++ {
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
