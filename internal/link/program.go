package link

import (
	"debug/elf"
	"errors"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/internal/elf32"
	"aviion/internal/input"
)

// Program is the result of a link.
type Program struct {
	Entry uint32

	name     string
	segments []*segment // in order of address
	debug    []*group
	placed   map[*Section]placement
	symbols  []*Symbol // the local ones first
	byName   map[string]*Symbol

	dynamic *dynamicTables // or nil

	textEnd, dataEnd, end uint32
}

type placement struct {
	address uint32
	group   *group
}

// Link places the units and fills in their relocations. An error that belongs
// to no one line starts with name.
func Link(name string, units []*Unit, layout Layout) (*Program, error) {
	var errs Errors
	p, list, err := prepare(name, units, layout, &errs)
	if err != nil {
		return nil, err
	}
	p.provide(list, layout)
	p.fill(&errs)
	p.fillDebug()
	if p.Entry, err = p.findEntry(layout.Entry); err != nil {
		errs.Add(Place{File: name}, err)
	}
	if err := errs.Err(); err != nil {
		return nil, err
	}
	return p, nil
}

// Size returns how much memory the units need when packed, from an address that
// suits their alignment, which it also returns.
func Size(name string, units []*Unit) (size, align uint32, err error) {
	p, _, err := prepare(name, units, Layout{Text: new(addr.Logical), Packed: true}, &Errors{})
	if err != nil {
		return 0, 0, err
	}
	for s := range p.placed {
		if !s.IsDebug() {
			align = max(align, s.Align)
		}
	}
	return p.end, align, nil
}

// prepare arranges the sections, with one more for each common symbol, and returns the globals.
func prepare(name string, units []*Unit, layout Layout, errs *Errors) (*Program, []*Symbol, error) {
	p := &Program{name: name, placed: map[*Section]placement{}}
	units, p.dynamic = indirect(units, layout, errs)
	var sections, debug []*Section
	for _, u := range units {
		for _, s := range u.Sections {
			if s.IsDebug() {
				debug = append(debug, s)
			} else {
				sections = append(sections, s)
			}
		}
		for _, s := range u.Symbols {
			if s.Bind == elf.STB_LOCAL && s.Type != elf.STT_SECTION && s.Definition != Undefined && !s.Section.IsDebug() {
				p.symbols = append(p.symbols, s)
			}
		}
	}
	list, byName := globals(units, errs)
	for _, s := range list {
		if s.Definition == Common {
			s.Section = &Section{ZeroFilled: true, Align: s.Value, Size: s.Size}
			s.Definition, s.Value, sections = Relative, 0, append(sections, s.Section)
		}
	}
	p.byName = byName
	sections, ctors := p.gather(sections, ".ctors", "__CTOR_LIST__", "__CTOR_END__")
	sections, dtors := p.gather(sections, ".dtors", "__DTOR_LIST__", "__DTOR_END__")
	p.placeDebug(debug)
	if err := p.arrange(sections, append(ctors, dtors...), layout); err != nil {
		return nil, nil, fmt.Errorf("%s: %s", name, input.Printable(err.Error()))
	}
	return p, list, nil
}

// gather takes out the sections that make up a table of functions, if the program needs
// a symbol for its start or its end, and defines those symbols. As with ld, sections
// with a priority after their name come last, in order.
func (p *Program) gather(sections []*Section, name, startName, endName string) (rest, table []*Section) {
	start, end := &Section{Align: 4}, &Section{Align: 1}
	needed := false
	for name, marker := range map[string]*Section{startName: start, endName: end} {
		if s := p.byName[name]; s != nil && s.Definition == Undefined {
			s.Definition, s.Section, needed = Relative, marker, true
		}
	}
	if !needed {
		return sections, nil
	}
	for _, s := range sections {
		if (s.Name == name || strings.HasPrefix(s.Name, name+".")) && !s.Fixed {
			table = append(table, s)
		} else {
			rest = append(rest, s)
		}
	}
	slices.SortStableFunc(table, func(a, b *Section) int { return strings.Compare(a.Name, b.Name) })
	return rest, slices.Concat([]*Section{start}, table, []*Section{end})
}

// provide defines what the units left undefined, as far as it can.
func (p *Program) provide(list []*Symbol, layout Layout) {
	for _, name := range []string{"_etext", "_edata", "_end"} {
		if p.byName[name] == nil {
			p.byName[name] = &Symbol{Name: name, Bind: elf.STB_GLOBAL}
			list = append(list, p.byName[name])
		}
	}
	own := map[string]uint32{
		"_etext": p.textEnd, "etext": p.textEnd, "_edata": p.dataEnd, "edata": p.dataEnd, "__bss_start": p.dataEnd,
		"_end": p.end, "end": p.end,
	}
	for _, s := range list {
		if s.Definition == Imported || s.Definition == Undefined && layout.Shared {
			continue
		}
		if s.Definition == Undefined {
			value, found := own[s.Name]
			if !found && layout.Resolve != nil {
				address, bound := layout.Resolve(s.Name)
				value, found = uint32(address), bound
			}
			if !found {
				continue
			}
			s.Definition, s.Value = Absolute, value
		}
		p.symbols = append(p.symbols, s)
	}
}

// address returns 0 and false for a symbol that is needed but missing.
func (p *Program) address(s *Symbol) (uint32, bool) {
	if s == nil {
		return 0, true
	}
	if s.Bind != elf.STB_LOCAL {
		s = p.byName[s.Name]
	}
	if s.Definition == Undefined {
		return 0, s.Bind == elf.STB_WEAK
	}
	return p.placed[s.Section].address + s.Value, true
}

func (p *Program) fill(errs *Errors) {
	for _, seg := range p.segments {
		seg.data = make([]byte, seg.filled-seg.start)
		for _, g := range seg.groups {
			for _, s := range g.members {
				if len(s.Data) == 0 {
					continue
				}
				base := p.placed[s].address
				data := seg.data[base-uint32(seg.start):]
				copy(data, s.Data)
				for _, r := range s.Relocations {
					if err := p.relocate(r, data[r.Offset:], base+r.Offset); err != nil {
						errs.Add(r.Place, err)
					}
				}
			}
		}
	}
}

func (p *Program) relocate(r Relocation, data []byte, here uint32) error {
	var missing *Symbol
	address := func(s *Symbol) uint32 {
		a, found := p.address(s)
		if !found && missing == nil {
			missing = s
		}
		return a
	}
	var err error
	value := int64(address(r.Symbol) + uint32(r.Addend))
	if r.Compute != nil {
		value, err = r.Compute(address)
	}
	if missing != nil {
		return fmt.Errorf("undefined symbol %s", missing.Name)
	}
	if err != nil {
		return err
	}
	if r.Field.Relative() {
		value -= int64(here)
	}
	if err = r.Field.Put(data, value); err != nil && r.Field == Half {
		return fmt.Errorf("%w: take an address in halves, with hi16 and lo16", err)
	}
	return err
}

func (p *Program) findEntry(entry string) (uint32, error) {
	find := func(name string) *Symbol {
		for _, s := range slices.Backward(p.symbols) { // globals first
			if s.Name == name {
				return s
			}
		}
		return nil
	}
	if entry != "" {
		if s := find(entry); s != nil {
			address, _ := p.address(s)
			return address, nil
		}
		number, err := input.Number(entry, 32)
		if err != nil {
			return 0, fmt.Errorf("the entry, %s, is neither a symbol nor an address", entry)
		}
		return uint32(number), nil
	}
	for _, name := range []string{"_start", "__start", "_START", "start", "START"} {
		// Without an underscore, it may well be a variable.
		if s := find(name); s != nil && (name[0] == '_' || s.Section != nil && s.Section.Flags&elf.SHF_EXECINSTR != 0) {
			address, _ := p.address(s)
			return address, nil
		}
	}
	for _, s := range p.segments {
		if s.flags()&elf.PF_X != 0 {
			return uint32(s.start), nil
		}
	}
	if len(p.segments) == 0 {
		return 0, errors.New("there is no code or data")
	}
	return uint32(p.segments[0].start), nil
}

func (s *segment) flags() elf.ProgFlag {
	flags := elf.PF_R
	if s.groups[0].Flags&elf.SHF_WRITE != 0 {
		flags |= elf.PF_W
	}
	if s.groups[0].Flags&elf.SHF_EXECINSTR != 0 {
		flags |= elf.PF_X
	}
	return flags
}

// ELF returns the program as an executable or a shared object.
func (p *Program) ELF() []byte {
	kind, headers := elf.ET_EXEC, len(p.segments)
	if p.dynamic != nil {
		headers += 2
	}
	w := elf32.NewWriter(headers)
	index := map[*group]uint16{}
	for _, s := range p.segments {
		offset := w.AddSegment(uint32(s.start), uint32(s.end-s.start), s.flags(), s.data)
		for _, g := range s.groups {
			header := g.header()
			header.Addr, header.Off = g.Address, offset+min(g.Address-uint32(s.start), uint32(len(s.data)))
			index[g] = w.AddSection(g.Name, header, nil)
		}
	}
	if d := p.dynamic; d != nil {
		w.AddHeader(elf.PT_DYNAMIC, p.placed[d.dynamic].address, d.dynamic.Size)
		if d.interpreter != nil {
			w.AddHeader(elf.PT_INTERP, p.placed[d.interpreter].address, d.interpreter.Size)
		} else {
			kind = elf.ET_DYN
		}
	}
	for _, g := range p.debug {
		w.AddSection(g.Name, g.header(), g.Data)
	}
	var entries []elf32.Symbol
	for _, s := range p.symbols {
		address, _ := p.address(s)
		section, loaded := index[p.placed[s.Section].group]
		if !loaded {
			section = uint16(elf.SHN_ABS)
		}
		entries = append(entries, s.entry(address, section))
	}
	w.AddSymbols(entries)
	return w.Finish(kind, p.Entry)
}

// Raw returns memory from the program's first byte to its last, without the
// zero-filled sections at either end.
func (p *Program) Raw() ([]byte, error) {
	var image []byte
	var start uint64
	for _, s := range p.segments {
		if len(s.data) == 0 {
			continue
		}
		if image == nil {
			start = s.start
		}
		if s.filled-start > MaxContents {
			return nil, fmt.Errorf("%s: a raw image from %#x to %#x is larger than the limit of %s", p.name, start, s.filled, input.Size(MaxContents))
		}
		image = append(append(image, make([]byte, s.start-start-uint64(len(image)))...), s.data...)
	}
	return image, nil
}
