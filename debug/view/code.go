package view

import (
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
)

func (v *viewer) captureCode(s *scene) {
	f, rows := v.d.SelectedFrame(), s.layout.rows(codePanel)
	first := max(int64(f.Address)+4*int64(v.scroll[codePanel]-rows*2/5), 0)
	at := place(addr.Logical(first), f.Space)
	at.PID = f.PID
	s.code, s.frameSpace, s.frameAddress = v.d.Disassemble(at, rows), f.Space, f.Address
}

func (p *painter) drawCode() {
	p.hint(codePanel, p.at.Symbol, "click a line for a breakpoint")
	for i, line := range p.code {
		b, ink := p.layout.row(codePanel, i), words.Choose(line.Present, bright, plain)
		y := b.y + 12.5
		p.drawMarks(b, words.Choose(line.Present, sky, green), line.Address == p.frameAddress, line.Breakpoint)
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
		if label, ink := p.labelOf(i); x+p.width(mono, label)+20 < b.right() {
			p.textBefore(b.right()-6, y, mono, ink, label)
		}
	}
}

// labelOf returns the symbol or the source line that starts at a line of code, if any does.
func (p *painter) labelOf(i int) (string, colour) {
	line, before := p.code[i], debug.Line{}
	if i > 0 {
		before = p.code[i-1]
	}
	if line.Symbol != "" && !strings.Contains(line.Symbol, "+") {
		return line.Symbol, green
	}
	return words.Choose(line.Source == before.Source, "", line.Source.String()), muted
}

func (p *painter) drawRegisters() {
	b, r := p.layout.box(registerPanel), p.registers
	const columns = 4
	width, height := min((b.w-2*padding)/columns, 130), min((b.h-40)/8, 20)
	for i, value := range r.R {
		name := fmt.Sprint("r", i)
		if i == 0 { // which is always 0
			name, value = "psr", uint32(r.PSR)
		}
		x, y := b.x+padding+float64(i%columns+1)*width, b.y+46+float64(i/columns)*height
		ink := words.Choose(p.changed[i], yellow, words.Choose(value == 0, faint, plain))
		x = p.textBefore(x-2, y, words.Choose(p.changed[i], monoBold, mono), ink, fmt.Sprintf("%08x", value))
		p.textBefore(x-5, y, monoSmall, muted, name)
	}
}
