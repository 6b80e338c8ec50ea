package view

import (
	"fmt"
	"strings"

	"aviion/debug/internal/words"
)

func (p *painter) drawCode() {
	p.panel(codePanel(), "Code", p.at.Symbol, "click a line for a breakpoint")
	for i, line := range p.code {
		b, ink := codeLine(i), words.Choose(line.Present, bright, plain)
		y, middle := b.y+12.5, b.centre().y
		if line.Present {
			p.round(b, 4, sky.over(surface, 0.2))
			p.arrow(sky, point{b.x + 18, middle}, point{b.x + 28, middle})
		}
		if line.Breakpoint {
			p.dot(point{b.x + 9, middle}, 4, vermilion)
		}
		p.text(b.x+34, y, mono, words.Choose(line.Present, bright, muted), fmt.Sprintf("%08x", uint32(line.Address)))
		if line.Error != "" {
			if i == 0 || line.Error != p.code[i-1].Error {
				p.text(b.x+104, y, caption, muted, p.fit(caption, line.Error, b.w-110))
			}
			continue
		}
		name, operands, _ := strings.Cut(strings.Join(strings.Fields(line.Text), " "), " ")
		p.text(b.x+104, y, mono, faint, fmt.Sprintf("%08x", line.Word))
		x := max(p.text(b.x+174, y, monoBold, sky, name)+monoWidth, b.x+237)
		x = p.text(x, y, mono, ink, p.fit(mono, operands, b.right()-x-6))
		if label := line.Symbol; !strings.Contains(label, "+") && x+p.width(mono, label)+20 < b.right() {
			p.textBefore(b.right()-6, y, mono, green, label)
		}
	}
}

func (p *painter) drawRegisters() {
	b, r := registerPanel(), p.registers
	p.panel(b, "Registers", "", "")
	p.textBefore(p.textBefore(b.right()-padding, b.y+21, mono, plain, fmt.Sprintf("%08x", uint32(r.PSR)))-6, b.y+21, mono, faint, "psr")
	const columns = 6
	for i := 1; i < len(r.R); i++ { // r0 is always 0, and r31 goes beside the PSR
		x, y := b.x+padding+float64((i-1)%columns+1)*95.2-11, b.y+46+float64((i-1)/columns)*20
		if i == 31 {
			x, y = b.right()-padding-95.2, b.y+21
		}
		ink := words.Choose(p.changed[i], yellow, words.Choose(r.R[i] == 0, faint, plain))
		x = p.textBefore(x, y, words.Choose(p.changed[i], monoBold, mono), ink, fmt.Sprintf("%08x", r.R[i]))
		p.textBefore(x-6, y, monoSmall, muted, fmt.Sprint("r", i))
	}
}
