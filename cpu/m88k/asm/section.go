package asm

import (
	"cmp"
	"debug/elf"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"aviion/internal/input"
	"aviion/internal/link"
)

const (
	maxSections = 8192       // in one source
	nop         = 0xf4005800 // or r0,r0,r0
)

type section struct {
	link.Section
	symbol link.Symbol // stands for its start
}

func (s *section) isLoaded() bool { return s.Flags&elf.SHF_ALLOC != 0 }

// isLinked reports whether the section goes into the output.
func (s *section) isLinked() bool { return s.isLoaded() || s.IsDebug() }

type sectionTable struct {
	sections          map[string]*section
	all               []*section // in order of first mention
	current, previous *section
	pushed            []*section
	contents          int64 // bytes in all sections that are not zero-filled
}

// defaultFlags returns what a section's name implies, in the letters of .section.
func defaultFlags(name string) string {
	family, _, _ := strings.Cut(strings.TrimPrefix(strings.ToLower(name), "."), ".")
	family, _, _ = strings.Cut(family, "_")
	switch family {
	case "text", "init", "fini":
		return "ax"
	case "rodata", "rdata", "tdesc":
		return "a"
	case "bss", "sbss":
		return "awb"
	case "debug", "comment", "note", "stab", "stabstr":
		return ""
	case "data", "data1", "sdata", "ctors", "dtors":
		return "aw"
	}
	return "awx"
}

// switchTo makes a section current. The attributes are those after its name in .section.
func (a *assembler) switchTo(name string, attributes []string) error {
	if s := a.sections[name]; s != nil {
		a.current, a.previous = s, a.current
		return nil
	}
	s := &section{Section: link.Section{Name: name}}
	if err := s.setAttributes(attributes); err != nil {
		return err
	}
	return a.begin(s)
}

// begin makes a new section current, in place of any of the same name.
func (a *assembler) begin(s *section) error {
	if len(a.all) == maxSections {
		return limitError{"there are more sections", fmt.Sprint(maxSections)}
	}
	s.Align, s.Place = 4, a.userLine()
	if s.IsDebug() {
		s.Align = 1
	}
	s.symbol = link.Symbol{Definition: link.Relative, Section: &s.Section, Type: elf.STT_SECTION}
	a.sections[s.Name], a.all = s, append(a.all, s)
	a.current, a.previous = s, a.current
	return nil
}

func (s *section) setAttributes(attributes []string) (err error) {
	letters := defaultFlags(s.Name)
	s.ZeroFilled = strings.Contains(letters, "b")
	if len(attributes) > 0 {
		if letters, err = unquote(attributes[0]); err != nil {
			return err
		}
		letters = strings.ToLower(letters)
	}
	if len(attributes) > 1 {
		s.ZeroFilled = strings.Contains(strings.ToLower(attributes[1]), "nobits")
	}
	if strings.ContainsAny(letters, "awx") {
		s.Flags = elf.SHF_ALLOC
	}
	if strings.Contains(letters, "w") {
		s.Flags |= elf.SHF_WRITE
	}
	if strings.Contains(letters, "x") {
		s.Flags |= elf.SHF_EXECINSTR
	}
	return nil
}

func (a *assembler) section(operands string) error {
	list := split(operands)
	if len(list) == 0 || strings.Trim(list[0], `"`) == "" {
		return errors.New("expected a section's name")
	}
	return a.switchTo(strings.Trim(list[0], `"`), list[1:])
}

func (a *assembler) pushSection(operands string) error {
	a.pushed = append(a.pushed, a.current)
	return a.section(operands)
}

func (a *assembler) popSection(string) error {
	n := len(a.pushed) - 1
	if n < 0 {
		return errors.New("there is no .pushsection for this .popsection")
	}
	a.current, a.previous, a.pushed = a.pushed[n], a.current, a.pushed[:n]
	return nil
}

func (a *assembler) previousSection(string) error {
	if a.previous != nil {
		a.current, a.previous = a.previous, a.current
	}
	return nil
}

// within does something in another section.
func (a *assembler) within(name string, do func() error) error {
	defer func(current, previous *section) { a.current, a.previous = current, previous }(a.current, a.previous)
	if err := a.switchTo(name, nil); err != nil {
		return err
	}
	return do()
}

// grow adds n zero bytes to the section, and returns them unless it is zero-filled.
func (a *assembler) grow(n int64) ([]byte, error) {
	s := a.current
	if int64(s.Size)+n > math.MaxUint32 {
		return nil, fmt.Errorf("%s is larger than the address space", s.Name)
	}
	if s.ZeroFilled {
		s.Size += uint32(n)
		return nil, nil
	}
	a.contents += n
	if a.contents > link.MaxContents {
		return nil, limitError{"the program is larger", input.Size(link.MaxContents).String()}
	}
	s.Data, s.Size = append(s.Data, make([]byte, n)...), s.Size+uint32(n)
	return s.Data[len(s.Data)-int(n):], nil
}

// repeat adds n bytes, filled with copies of pattern.
func (a *assembler) repeat(n int64, pattern []byte) error {
	zero := !slices.ContainsFunc(pattern, func(b byte) bool { return b != 0 })
	if !zero && a.current.ZeroFilled {
		return a.errZeroFilled()
	}
	data, err := a.grow(n)
	for !zero && len(data) > 0 {
		data = data[copy(data, pattern):]
	}
	return err
}

func (a *assembler) errZeroFilled() error {
	return fmt.Errorf("%s can hold only zeros", a.current.Name)
}

func (a *assembler) emit(data []byte) error { return a.repeat(int64(len(data)), data) }

func (a *assembler) fill(n int64, b byte) error { return a.repeat(n, []byte{b}) }

// location is the address if that is fixed, and otherwise the offset.
func (s *section) location() int64 { return int64(s.Address) + int64(s.Size) }

// alignment parses a byte count or an exponent. No exponent is as large as 32,
// so a value of 32 or more is always a byte count.
func (a *assembler) alignment(text string, exponent bool) (uint32, error) {
	n, err := a.bounded("alignment", text, link.MaxAlign)
	if exponent && n < 32 {
		n = 1 << n
	}
	if err == nil && (n > link.MaxAlign || bits.OnesCount64(uint64(n)) > 1) {
		return 0, fmt.Errorf("the alignment, %d, is not a power of two up to %s", n, input.Size(link.MaxAlign))
	}
	return uint32(max(n, 1)), err
}

// align returns the directive "align BOUNDARY, FILL, MAX".
func (a *assembler) align(exponent bool) func(string) error {
	return func(operands string) error {
		list := append(split(operands), "", "", "")
		boundary, err := a.alignment(list[0], exponent)
		if err != nil {
			return err
		}
		limit, err := a.bounded("most to skip", cmp.Or(list[2], "0xffffffff"), math.MaxUint32)
		if err != nil || list[1] == "" {
			return cmp.Or(err, a.alignTo(boundary, nil, limit))
		}
		b, err := a.fillByte(list[1])
		return cmp.Or(err, a.alignTo(boundary, &b, limit))
	}
}

// alignTo pads with the byte b. If b is nil, it pads data with zeros and code
// with no-ops.
func (a *assembler) alignTo(boundary uint32, b *byte, limit int64) error {
	s := a.current
	s.Align = max(s.Align, boundary)
	n := -s.location() & int64(boundary-1)
	switch {
	case n > limit:
		return nil
	case b != nil:
		return a.fill(n, *b)
	case s.Flags&elf.SHF_EXECINSTR == 0 || s.ZeroFilled:
		return a.fill(n, 0)
	}
	return cmp.Or(a.fill(n%4, 0), a.repeat(n&^3, bigEndian(nop, 4)))
}

// origin implements GNU's ".org LOCATION, FILL", which only moves forward.
func (a *assembler) origin(operands string) error {
	list := append(split(operands), "", "")
	e, err := a.parse(list[0])
	if err != nil {
		return err
	}
	s := a.current
	v, err := a.evaluate(e)
	if err != nil || !v.isNumber() && v.section != s {
		return errors.New("the origin must be a number, or a place in this section, that is known at this point")
	}
	if !v.isNumber() {
		v.n += int64(s.Address)
	}
	if v.n < s.location() || v.n > math.MaxUint32 {
		return fmt.Errorf("the origin cannot move from %#x to %#x", s.location(), v.n)
	}
	b, err := a.fillByte(list[1])
	return cmp.Or(err, a.fill(v.n-s.location(), b))
}

// absoluteOrigin implements Motorola's "org ADDRESS". What follows is a segment
// of its own.
func (a *assembler) absoluteOrigin(operand string) error {
	address, err := a.bounded("address", operand, math.MaxUint32)
	if err != nil {
		return err
	}
	if old := a.current; old.Size > 0 {
		if err := a.begin(&section{Section: link.Section{Name: old.Name, Flags: old.Flags, ZeroFilled: old.ZeroFilled}}); err != nil {
			return err
		}
	}
	a.current.Fixed, a.current.Address, a.current.Place = true, uint32(address), a.userLine()
	return nil
}
