package view

import (
	"fmt"
	"strings"

	"aviion/debug"
	"aviion/debug/internal/words"
)

// memoryView is the Memory panel's rows.
type memoryView struct {
	at     debug.Place // of the first byte
	marked uint32      // the address that was asked for
	perRow int
	rows   [][]byte // nil where memory cannot be read
	label  string
	pinned bool
}

// captureMemory shows what the user has chosen, or else follows the translation.
func (v *viewer) captureMemory(s *scene) {
	m, rows := &s.memory, s.layout.rows(memoryPanel)
	m.perRow = words.Choose(s.layout.columns(memoryPanel) >= 63, 16, 8)
	m.at, m.pinned = s.walk.At, v.examined != nil
	if m.pinned {
		m.at = *v.examined
	}
	m.at = v.d.Resolve(m.at)
	m.marked, m.label = m.at.Address, fmt.Sprint(m.at.Space, " ", v.d.Describe(m.at))
	m.at.Address &^= uint32(m.perRow - 1)
	for at := m.at; len(m.rows) < rows; at.Address += uint32(m.perRow) {
		data, _ := v.d.Read(at, uint32(m.perRow))
		m.rows = append(m.rows, data)
	}
}

func (p *painter) drawMemory() {
	m := p.memory
	p.hint(memoryPanel, m.label, words.Choose(m.pinned, "click to follow the access", "x ADDRESS chooses"))
	for i, data := range m.rows {
		b, address := p.layout.row(memoryPanel, i), m.at.Address+uint32(i*m.perRow)
		y := b.y + 12.5
		x := p.text(b.x+6, y, mono, muted, fmt.Sprintf("%08x  ", address))
		if data == nil {
			p.text(x, y, caption, faint, "cannot be read")
			continue
		}
		var text strings.Builder
		for j, value := range data {
			if address+uint32(j) == m.marked {
				p.round(box{x - 1, b.y + 1, 2*monoWidth + 2, b.h - 2}, 3, sky.over(surface, 0.35))
			}
			x = p.text(x, y, mono, words.Choose(value == 0, faint, plain), fmt.Sprintf("%02x", value)) + words.Choose[float64](j%4 == 3, monoWidth, 0)
			text.WriteByte(words.Choose(value >= ' ' && value <= '~', value, '.'))
		}
		p.text(x+monoWidth, y, mono, green, text.String())
	}
}

// warningRow is a row of the Warnings panel.
type warningRow struct {
	textRow
	count uint64
}

// announceWarnings points out the checker's warnings as they come.
func (v *viewer) announceWarnings(all []debug.CheckerWarning) {
	for _, w := range all[min(v.warningsSeen, len(all)):] {
		v.message, v.alarm = "Warning: "+w.String(), true
		v.print(strings.Join(wrap(v.message, v.layout.columns(commandPanel)), "\n"), vermilion)
		v.choose(warningPanel)
	}
	v.warningsSeen = len(all)
}

func (v *viewer) captureWarnings(s *scene, all []debug.CheckerWarning) {
	var rows []warningRow
	for _, w := range all {
		rows = append(rows, warningRow{textRow{fmt.Sprintf("%v, at count %s", w.Rule, grouped(w.Count)), vermilion}, w.Count})
		for _, line := range wrap(strings.TrimSuffix(w.String(), fmt.Sprintf(" [%v]", w.Rule)), s.layout.columns(warningPanel)) {
			rows = append(rows, warningRow{textRow{line, plain}, w.Count})
		}
	}
	height := s.layout.rows(warningPanel)
	v.scroll[warningPanel] = min(max(v.scroll[warningPanel], 0), max(len(rows)-height, 0))
	s.warnings = rows[v.scroll[warningPanel]:min(v.scroll[warningPanel]+height, len(rows))]
}

// wrap breaks text between words.
func wrap(text string, columns int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= columns {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (p *painter) drawWarnings() {
	if len(p.warnings) == 0 {
		p.textIn(p.layout.box(warningPanel), caption, muted, "The driver checker has given no warning")
		return
	}
	p.hint(warningPanel, "", "click one to go there")
	for i, row := range p.warnings {
		b := p.layout.row(warningPanel, i)
		p.text(b.x+6, b.y+12.5, words.Choose(row.ink == vermilion, monoBold, mono), row.ink, p.fit(mono, row.text, b.w-6))
	}
}
