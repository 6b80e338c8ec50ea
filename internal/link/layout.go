package link

import (
	"cmp"
	"debug/elf"
	"fmt"
	"math/bits"
	"slices"

	"aviion/addr"
	"aviion/internal/input"
)

// The default layout is DG/UX's.
const (
	defaultText = 0x10200
	dataAlign   = 4 << 20
	dataColour  = 64 << 10 // data starts where text ends, modulo this
)

// maxFixed bounds the segments that org can make.
const maxFixed = 4096

// Layout says where a program goes. The zero value is the default.
type Layout struct {
	Text, Data *addr.Logical
	Packed     bool   // data follows text directly, unless Data says otherwise
	Entry      string // a symbol or a number

	// Shared asks for a shared object, which programs will find by SharedName if that is set.
	Shared     bool
	SharedName string
	SearchPath string // where the libraries are at run time, with colons between

	// Resolve, if set, gives the addresses of undefined symbols.
	Resolve func(name string) (addr.Logical, bool)
}

// group is a section of the output.
type group struct {
	Section
	members []*Section
}

// segment is one or two groups that are loaded together.
type segment struct {
	groups     []*group
	start, end uint64
	filled     uint64 // the end of the part that has contents
	data       []byte
}

func alignUp(n uint64, align uint32) uint64 { return (n + uint64(align) - 1) &^ (uint64(align) - 1) }

// arrange gives every section its address. The tables go at the end of data.
func (p *Program) arrange(sections, tables []*Section, layout Layout) error {
	kind := func(name string, flags elf.SectionFlag, zeroFilled bool) *group {
		return &group{Section: Section{Name: name, Flags: elf.SHF_ALLOC | flags, ZeroFilled: zeroFilled, Align: 1}}
	}
	text, rodata := kind(".text", elf.SHF_EXECINSTR, false), kind(".rodata", 0, false)
	data, bss := kind(".data", elf.SHF_WRITE, false), kind(".bss", elf.SHF_WRITE, true)
	next, usual := uint64(defaultText), layout.Text == nil
	for _, s := range sections {
		g := rodata
		switch {
		case s.Fixed:
			own := kind(s.Name, s.Flags, s.ZeroFilled)
			own.members = []*Section{s}
			if end := p.place(uint64(s.Address), own).end; usual || end > next {
				next, usual = end, false
			}
			p.joinTail()
			continue
		case s.ZeroFilled:
			g = bss
		case s.Flags&elf.SHF_EXECINSTR != 0:
			g, text.Flags = text, text.Flags|s.Flags&elf.SHF_WRITE
		case s.Flags&elf.SHF_WRITE != 0:
			g = data
		}
		g.members = append(g.members, s)
	}
	data.members = append(data.members, tables...)
	if len(p.segments) > maxFixed {
		return fmt.Errorf("more than the limit of %d sections have their own address", maxFixed)
	}
	if layout.Text != nil {
		next = uint64(*layout.Text)
	}
	next = p.place(next, text, rodata).end
	p.textEnd = uint32(next)
	switch {
	case layout.Data != nil:
		next = uint64(*layout.Data)
	case layout.Packed:
	case usual:
		next = alignUp(next, dataAlign) + alignUp(next, 16)%dataColour
	default:
		next = alignUp(next, addr.PageSize)
	}
	last := p.place(next, data, bss)
	p.dataEnd, p.end = uint32(last.filled), uint32(last.end)
	return p.checkSegments()
}

// place makes a segment of groups.
func (p *Program) place(at uint64, groups ...*group) *segment {
	seg := &segment{start: at, end: at, filled: at}
	for _, g := range groups {
		start := at
		for _, s := range g.members {
			if !s.Fixed {
				at = alignUp(at, s.Align)
			}
			if g.Size == 0 {
				start = at
			}
			p.placed[s] = placement{uint32(at), g}
			at += uint64(s.Size)
			g.Size = uint32(min(at-start, 1<<32-1))
		}
		if g.Size == 0 {
			continue
		}
		if len(seg.groups) == 0 {
			seg.start, seg.filled = start, start
		}
		seg.end = at
		if !g.ZeroFilled {
			seg.filled = at
		}
		g.Address, g.Align = uint32(start), 1<<min(2, bits.TrailingZeros64(start))
		seg.groups = append(seg.groups, g)
	}
	if len(seg.groups) > 0 {
		p.segments = append(p.segments, seg)
	}
	return seg
}

// joinTail joins the last segment to the one before, if it only continues it with zeros.
func (p *Program) joinTail() {
	if n := len(p.segments) - 1; n > 0 {
		if before, last := p.segments[n-1], p.segments[n]; before.end == last.start && last.filled == last.start && before.flags() == last.flags() {
			before.end, before.groups, p.segments = last.end, append(before.groups, last.groups...), p.segments[:n]
		}
	}
}

func (p *Program) checkSegments() error {
	slices.SortStableFunc(p.segments, func(a, b *segment) int { return cmp.Compare(a.start, b.start) })
	var contents uint64
	for i, s := range p.segments {
		name := s.groups[0].Name
		if s.end > 1<<32 || s.end-s.start == 1<<32 {
			return fmt.Errorf("%s runs past the end of the address space", name)
		}
		contents += s.filled - s.start
		if contents > MaxContents {
			return fmt.Errorf("the program is larger than the limit of %s", input.Size(MaxContents))
		}
		if before := p.segments[max(i, 1)-1]; i > 0 && before.end > s.start {
			return fmt.Errorf("%s, from %#x to %#x, overlaps %s at %#x", before.groups[0].Name, before.start, before.end, name, s.start)
		}
	}
	return nil
}
