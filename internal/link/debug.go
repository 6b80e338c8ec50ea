package link

import (
	"debug/elf"
	"strings"
)

// IsDebug reports whether the section holds DWARF, which is linked but not loaded.
func (s *Section) IsDebug() bool {
	return s != nil && s.Flags&(elf.SHF_ALLOC|elf.SHF_COMPRESSED) == 0 && !s.ZeroFilled && strings.HasPrefix(s.Name, ".debug_")
}

// placeDebug joins the debug sections of each name. An address in one is its offset in
// the result. There is no padding, since a reader expects each unit to follow the last.
func (p *Program) placeDebug(sections []*Section) {
	byName := map[string]*group{}
	for _, s := range sections {
		g := byName[s.Name]
		if g == nil {
			g = &group{Section: Section{Name: s.Name, Align: 1}}
			byName[s.Name], p.debug = g, append(p.debug, g)
		}
		p.placed[s] = placement{g.Size, g}
		g.members, g.Size = append(g.members, s), g.Size+s.Size
	}
}

// fillDebug leaves a field as it is if it cannot be relocated: a program runs without it.
func (p *Program) fillDebug() {
	for _, g := range p.debug {
		for _, s := range g.members {
			base := p.placed[s].address
			g.Data = append(g.Data, s.Data...)
			for _, r := range s.Relocations {
				_ = p.relocate(r, g.Data[base+r.Offset:], base+r.Offset)
			}
		}
	}
}
