package loader

import (
	"encoding/binary"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/internal/dynamic"
	"aviion/internal/link"
	"aviion/kernel/vm"
)

// A symbol that no object defines is given a page from here on, which no process can map.
// The fault then tells which symbol it was.
const missingBase, maxMissing = 0xf8000000, 4096

// MissingAt returns the name of the symbol that an address stands for, or "".
func (p *Program) MissingAt(a addr.Logical) string {
	if i := (uint32(a) - missingBase) / addr.PageSize; p.Links != nil && i < uint32(len(p.Links.Missing)) {
		return p.Links.Missing[i]
	}
	return ""
}

func (links *Links) missing(name string) uint32 {
	i := slices.Index(links.Missing, name)
	if i < 0 {
		i = len(links.Missing)
		if i < maxMissing {
			links.Missing = append(links.Missing, name)
		}
	}
	return missingBase + uint32(i)*addr.PageSize
}

// lookUp returns the first definition of a name in some objects. If stubs is set, a
// program's stub counts as its function.
func (links *Links) lookUp(name string, scope []int, stubs bool) (_ dynamic.Symbol, found bool) {
	for _, index := range scope {
		o := &links.Objects[index]
		if i, exported := o.Info.Exports[name]; exported && (stubs || o.Info.Symbols[i].Defined) {
			return o.placed(o.Info.Symbols[i]), true
		}
	}
	return dynamic.Symbol{}, false
}

func (o *Object) placed(s dynamic.Symbol) dynamic.Symbol {
	if s.Defined && !s.Absolute {
		s.Value += o.Bias
	}
	return s
}

// Dlsym returns the address of a symbol in an object or those that it needs. The program, which is 0, sees all that are global.
func (links *Links) Dlsym(index int, name string) (address uint32, found bool) {
	scope := links.group(index)
	if index == 0 {
		scope = links.scope(nil)
	}
	s, found := links.lookUp(name, scope, true)
	return s.Value, found
}

func (l *Linker) relocate(index int, scope []int) error {
	for _, r := range l.Program.Links.Objects[index].Info.Relocations {
		var err error
		if r.Type == dynamic.Copy {
			err = l.copyVariable(index, r, scope)
		} else if r.Type != 0 {
			err = l.fillField(index, r, scope)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// store changes part of an object. The page is then the process's own copy.
func (l *Linker) store(index int, at uint32, data []byte) error {
	holds := func(s vm.Segment) bool { return uint64(at-uint32(s.Address))+uint64(len(data)) <= uint64(s.Size) }
	if !slices.ContainsFunc(l.segments[index], holds) {
		return fmt.Errorf("damaged: the relocation at %#x is outside its segments", at)
	}
	return l.Space.Poke(addr.Logical(l.Program.Links.Objects[index].Bias+at), data)
}

func (l *Linker) copyVariable(index int, r dynamic.Relocation, scope []int) error {
	links := l.Program.Links
	own := links.Objects[index].Info.Symbols[r.Symbol]
	original, found := links.lookUp(own.Name, slices.DeleteFunc(slices.Clone(scope), func(i int) bool { return i == index }), false)
	if !found { // the program's copy stays zero
		links.missing(own.Name)
		return nil
	}
	size := min(own.Size, original.Size)
	l.copied += uint64(size)
	if l.copied > link.MaxContents {
		return fmt.Errorf("%s and the other variables that it copies are too large", own.Name)
	}
	data := make([]byte, size)
	if _, err := l.Space.CopyIn(addr.Logical(original.Value), data); err != nil {
		return fmt.Errorf("%s cannot be copied from its library: %w", own.Name, err)
	}
	return l.store(index, r.Address, data)
}

func (l *Linker) fillField(index int, r dynamic.Relocation, scope []int) error {
	links := l.Program.Links
	o := &links.Objects[index]
	symbol := o.placed(o.Info.Symbols[r.Symbol])
	if !symbol.Local {
		wanted := symbol
		var found bool
		symbol, found = links.lookUp(wanted.Name, scope, r.Type != dynamic.JumpSlot)
		if !found && (!wanted.Weak || r.Type == dynamic.JumpSlot) {
			symbol.Value = links.missing(wanted.Name)
		}
	}
	at, field, value := o.Bias+r.Address, link.Field(r.Type), symbol.Value+uint32(r.Addend)
	old, _ := l.Space.LoadWord(addr.Logical(at)) // if it is not mapped, store says so
	switch {
	case r.Type == dynamic.JumpSlot: // its addend is only for lazy binding
		field, value = link.Word, symbol.Value
	case r.Type == dynamic.LoadBased && r.Addend == 0: // System V/88's linker leaves the address in the word
		field, value = link.Word, o.Bias+old
	case r.Type == dynamic.LoadBased:
		field, value = link.Word, o.Bias+uint32(r.Addend)
	case field == link.Disp26:
		value -= at
	case field != link.Word && field != link.High16 && field != link.Low16:
		return fmt.Errorf("relocation type %d is not supported", r.Type)
	}
	data := binary.BigEndian.AppendUint32(nil, old)[:field.Size()]
	if err := field.Put(data, int64(value)); err != nil {
		return fmt.Errorf("the relocation at %#x: %w", r.Address, err)
	}
	return l.store(index, r.Address, data)
}
