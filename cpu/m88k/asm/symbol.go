package asm

import (
	"cmp"
	"debug/elf"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strings"

	"aviion/internal/link"
)

type symbolState uint8

const (
	undefined     symbolState = iota
	known                     // n is a number, or an offset in section
	deferred                  // expression refers to something further on
	common                    // the linker gives it storage
	registerAlias             // n is a register's number
)

// symbol is one definition of a name. To assign to the name again makes a new
// symbol, so that earlier uses keep the earlier value.
type symbol struct {
	link.Symbol
	state      symbolState
	n          int64
	section    *section
	expression *expression
	cost       int // the length of expression's text
	size       *expression
	cached     *cachedValue

	assigned  bool // it is not a label, so it may be reassigned
	replaced  bool // it has been reassigned
	temporary bool // it stays out of the symbol table
	local     bool // .local names it
	evaluated bool // a cached value may depend on it
	exported  bool // it is in the unit's symbol table
}

func (s *symbol) isConstant() bool { return s.state == known && s.section == nil }

type symbolTable struct {
	symbols    map[string]*symbol
	order      []*symbol
	numbered   map[string]int // how often each label such as "1:" has been defined
	kept       int            // terms and definitions that stay in memory until the end
	generation int            // counts the definitions that outdate cached values
	finishing  bool           // the whole source has been read
}

// maxKept bounds memory use, because a symbol can take a hundred times more
// memory than its text.
const maxKept = 2_000_000

func (t *symbolTable) keep(n int) error {
	t.kept += n
	if t.kept > maxKept {
		return limitError{"there are more definitions and uses of symbols", fmt.Sprint(maxKept)}
	}
	return nil
}

// named returns the symbol with a name, and creates it if necessary.
func (a *assembler) named(name string) *symbol {
	s := a.symbols[name]
	if s == nil {
		s = &symbol{Symbol: link.Symbol{Name: name, Place: a.userLine()}}
		s.temporary = strings.HasPrefix(name, ".L") || name[0] == '@' || isDigit(name[0])
		a.symbols[name], a.order = s, append(a.order, s)
	}
	return s
}

// declared is like named, but first checks that the name is valid.
func (a *assembler) declared(name string) (*symbol, error) {
	if !isName(name) {
		return nil, fmt.Errorf("expected a symbol's name, not %.20q", name)
	}
	return a.named(name), a.keep(1)
}

// numberedLabel returns the previous definition of a label such as "1:", or the
// next one if ahead is 1.
func (a *assembler) numberedLabel(digits string, ahead int) *symbol {
	s := a.named(fmt.Sprint(digits, ":", a.numbered[digits]+ahead))
	s.Name = digits + "bf"[ahead:ahead+1]
	return s
}

// at returns a place in the current section.
func (a *assembler) at(offset uint32) *expression {
	return &expression{symbol: &symbol{state: known, section: a.current, n: int64(offset)}}
}

// refer resolves a name for the expression parser.
func (a *assembler) refer(name string) (*expression, error) {
	var s *symbol
	switch {
	case name == ".":
		return a.at(a.current.Size), nil
	case isDigit(name[0]) && name[len(name)-1]|0x20 == 'f':
		s = a.numberedLabel(name[:len(name)-1], 1)
	case isDigit(name[0]):
		s = a.numberedLabel(name[:len(name)-1], 0)
	default:
		s = a.named(name)
	}
	if s.isConstant() {
		return number(s.n), nil
	}
	return &expression{symbol: s}, nil
}

func (a *assembler) define(s *symbol, state symbolState) error {
	if s.evaluated {
		a.generation++
	}
	if s.state != undefined {
		return fmt.Errorf("%s is already defined at %v", s.Name, s.Place)
	}
	s.state, s.Place = state, a.userLine()
	return nil
}

func (a *assembler) defineLabel(name string) (err error) {
	var s *symbol
	if span(name, isDigit) == len(name) {
		s, err = a.numberedLabel(name, 1), a.keep(1)
		a.numbered[name]++
	} else {
		s, err = a.declared(name)
	}
	if err != nil {
		return err
	}
	if err = a.define(s, known); err == nil {
		s.section, s.n = a.current, int64(a.current.Size)
	}
	return err
}

func (a *assembler) assign(name, text string) error {
	text = trim(text)
	if name == "." {
		return a.origin(text)
	}
	s, err := a.declared(name)
	if err != nil {
		return err
	}
	state, v, e := registerAlias, value{}, (*expression)(nil)
	if r, isRegister := a.register(text); isRegister && (a.symbols[text] == nil || a.symbols[text].state == registerAlias) {
		v.n = int64(r)
	} else if e, err = a.parse(text); err != nil {
		return err
	} else if v, err = a.evaluate(e); err == nil && (v.isNumber() || v.section != nil) {
		state = known
	} else if err == nil || errors.Is(err, errNeedsAddresses) {
		state, v = deferred, value{}
	} else {
		return err
	}
	if s.assigned {
		earlier := s
		delete(a.symbols, name)
		s = a.named(name)
		s.Bind, earlier.replaced = earlier.Bind, true
	}
	if err := a.define(s, state); err != nil {
		return err
	}
	s.assigned, s.n, s.section, s.expression, s.cost = true, v.n, v.section, e, len(text)
	return nil
}

// equate implements "def NAME, VALUE".
func (a *assembler) equate(operands string) error {
	name, text, ok := strings.Cut(operands, ",")
	if !ok {
		return errors.New("expected a name, a comma and a value")
	}
	return a.assign(trim(name), text)
}

// mark returns a directive that applies a change to each of a list of symbols.
func (a *assembler) mark(change func(*symbol)) func(string) error {
	return func(operands string) error {
		if operands == "" {
			return errors.New("expected a symbol's name")
		}
		for _, name := range split(operands) {
			s, err := a.declared(name)
			if err != nil {
				return err
			}
			change(s)
		}
		return nil
	}
}

// describe returns a directive whose operands are a symbol and one of its
// attributes.
func (a *assembler) describe(set func(s *symbol, text string) error) func(string) error {
	return func(operands string) error {
		name, text := cutName(operands)
		s, err := a.declared(name)
		if err != nil {
			return err
		}
		return set(s, trim(strings.TrimPrefix(text, ",")))
	}
}

func (a *assembler) setType(s *symbol, text string) error {
	switch strings.ToLower(strings.Trim(text, `@#%"`)) {
	case "function", "stt_func":
		s.Type = elf.STT_FUNC
	case "object", "stt_object":
		s.Type = elf.STT_OBJECT
	case "notype", "no_type", "stt_notype":
		s.Type = elf.STT_NOTYPE
	default:
		return fmt.Errorf("the type is @function or @object, not %.20q", text)
	}
	return nil
}

func (a *assembler) setSize(s *symbol, text string) (err error) {
	s.size, err = a.parse(text)
	return err
}

// reserve implements "comm NAME, SIZE, ALIGNMENT" and its local form.
func (a *assembler) reserve(operands string, local bool) error {
	list := split(operands)
	if len(list) < 2 || len(list) > 3 {
		return errors.New("expected a name, a size and perhaps an alignment")
	}
	s, err := a.declared(list[0])
	if err != nil {
		return err
	}
	size, err := a.bounded("size", list[1], math.MaxUint32)
	if err != nil {
		return err
	}
	align := uint32(1) << min(3, bits.Len64(uint64(size/2)))
	if len(list) == 3 {
		if align, err = a.alignment(list[2], false); err != nil {
			return err
		}
	}
	s.Type, s.Size = elf.STT_OBJECT, max(s.Size, uint32(size))
	if local || s.local {
		return a.within(".bss", func() error {
			return cmp.Or(a.alignTo(align, nil, math.MaxUint32), a.defineLabel(s.Name), a.fill(size, 0))
		})
	}
	s.Value = max(s.Value, align)
	if s.state == common {
		return nil
	}
	return a.define(s, common)
}

// finishSymbols makes the unit, with the symbols that the linker is to see.
func (a *assembler) finishSymbols() *link.Unit {
	a.finishing = true
	unit := &link.Unit{}
	for _, s := range a.all {
		if s.isLinked() {
			unit.Sections, unit.Symbols = append(unit.Sections, &s.Section), append(unit.Symbols, &s.symbol)
		}
	}
	for _, s := range a.order {
		if s.replaced || s.state == registerAlias || s.temporary && s.Bind == elf.STB_LOCAL && s.state != common {
			continue
		}
		a.place = s.Place
		err := a.export(s)
		a.check(err)
		if s.exported {
			unit.Symbols = append(unit.Symbols, &s.Symbol)
		}
	}
	return unit
}

func (a *assembler) export(s *symbol) error {
	if s.size != nil {
		if v, err := a.evaluate(s.size); err == nil && v.isNumber() {
			s.Size = uint32(v.n)
		}
	}
	v, err := a.evaluate(&expression{symbol: s})
	switch {
	case s.state == undefined || s.state == common:
		s.Bind = max(s.Bind, elf.STB_GLOBAL)
		if s.state == common {
			s.Definition = link.Common
		}
	case err != nil && !errors.Is(err, errNeedsAddresses):
		return err
	case err == nil && v.isNumber():
		s.Definition, s.Value = link.Absolute, uint32(v.n)
	case err == nil && v.section != nil && v.section.isLoaded():
		s.Definition, s.Value, s.Section = link.Relative, uint32(v.n), &v.section.Section
	case s.Bind != elf.STB_LOCAL:
		return fmt.Errorf("%s cannot be global, as it is neither a number nor a place in this source", s.Name)
	default:
		return nil
	}
	s.exported = true
	return nil
}
