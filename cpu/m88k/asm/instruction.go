package asm

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"aviion/cpu/m88k/isa"
	"aviion/internal/link"
)

// mnemonics lists each name's rows. It is never changed after it is built.
var mnemonics = indexMnemonics()

func indexMnemonics() map[string][]*isa.Row {
	index := map[string][]*isa.Row{"nop": {{Name: "nop", Value: nop}}}
	rows := isa.Rows()
	for i := range rows {
		r := &rows[i]
		index[r.Name] = append(index[r.Name], r)
		if r.Op == isa.Fcmp {
			// Its result is never a double, and Motorola gives it no letter.
			index["fcmp."+r.Name[len("fcmp.s"):]] = index[r.Name]
		}
	}
	return index
}

// suggestMnemonics lists the mnemonics that differ from an unknown one only in their suffixes.
func suggestMnemonics(name string) string {
	stem, _, _ := strings.Cut(name, ".")
	near := slices.DeleteFunc(slices.Sorted(maps.Keys(mnemonics)), func(m string) bool { return m != stem && !strings.HasPrefix(m, stem+".") })
	if len(near) == 0 {
		return ""
	}
	return ": there are " + strings.Join(near, ", ")
}

func (a *assembler) instruction(name string, rows []*isa.Row, text string) error {
	s := a.current
	if s.ZeroFilled {
		return a.errZeroFilled()
	}
	if s.location()%4 != 0 {
		return cmp.Or(a.alignTo(4, nil, 3), errors.New("the instruction is not on a word boundary: put .align 2 before it"))
	}
	operands := splitIndex(split(text))
	var values [3]int32
	var row *isa.Row
	for _, r := range rows {
		if a.matches(r, operands, values[:]) {
			row = r
			break
		}
	}
	offset := s.Size
	a.noteInstruction()
	data, err := a.grow(4)
	if err != nil {
		return err
	}
	if row == nil {
		return a.mismatch(name, rows, operands)
	}
	binary.BigEndian.PutUint32(data, row.Encode(values[:]...))
	for i, o := range row.Operands {
		if err := a.setOperand(offset, o, operands[i]); err != nil {
			return err
		}
	}
	return nil
}

// splitIndex makes "r2[r3]" two operands.
func splitIndex(operands []string) []string {
	if n := len(operands) - 1; n >= 0 && strings.HasSuffix(operands[n], "]") {
		if i := strings.IndexByte(operands[n], '['); i > 0 {
			return append(operands[:n], trim(operands[n][:i]), operands[n][i:])
		}
	}
	return operands
}

// matches reports whether the operands are of the row's kinds, and gives the registers' numbers.
func (a *assembler) matches(r *isa.Row, operands []string, values []int32) bool {
	if len(operands) != len(r.Operands) {
		return false
	}
	for i, o := range r.Operands {
		text, ok := operands[i], false
		switch o {
		case isa.D, isa.S1, isa.S2, isa.S1Twice:
			values[i], ok = a.register(text)
		case isa.Index:
			if len(text) > 2 && text[0] == '[' && text[len(text)-1] == ']' {
				values[i], ok = a.register(trim(text[1 : len(text)-1]))
			}
		case isa.CR, isa.FCR:
			values[i], ok = controlRegister(o, text)
		default:
			// A compiler's "bsr r1" calls a function of that name, since it would write the register as %r1.
			_, isRegister := a.register(text)
			_, likeRegister := numbered(text, "r")
			values[i] = 0
			ok = !isRegister && !likeRegister && !strings.HasPrefix(text, "[") || o.Relative() && isName(text)
		}
		if !ok {
			return false
		}
	}
	return true
}

func (a *assembler) mismatch(name string, rows []*isa.Row, operands []string) error {
	for _, text := range operands {
		if n, ok := numbered(strings.Trim(text, "[]"), "r"); ok && n > 31 {
			return fmt.Errorf("there is no register %s: they are r0 to r31", text)
		}
	}
	var forms []string
	for _, r := range rows {
		var parts []string
		for _, o := range r.Operands {
			parts = append(parts, [...]string{
				isa.D: "rD", isa.S1: "rS1", isa.S2: "rS2", isa.S1Twice: "rS1", isa.Index: "[rS2]", isa.Imm16: "IMM16",
				isa.BitField: "WIDTH<OFFSET>", isa.Rotation: "<OFFSET>", isa.BitNumber: "BIT", isa.Condition: "CONDITION",
				isa.Disp16: "LABEL", isa.Disp26: "LABEL", isa.TrapVector: "VECTOR", isa.CR: "crN", isa.FCR: "fcrN",
			}[o])
		}
		forms = append(forms, cmp.Or(strings.Replace(strings.Join(parts, ","), ",[", "[", 1), "no operands"))
	}
	return fmt.Errorf("%s takes %s", name, strings.Join(forms, " or "))
}

// numbered reads a name such as "r12" or "%CR1".
func numbered(text, prefix string) (int32, bool) {
	text = unmarked(text)
	if len(text) <= len(prefix) || !isDigit(text[len(prefix)]) || !strings.EqualFold(text[:len(prefix)], prefix) {
		return 0, false
	}
	n, err := strconv.ParseUint(text[len(prefix):], 10, 16)
	return int32(n), err == nil
}

func (a *assembler) register(text string) (int32, bool) {
	if n, ok := numbered(text, "r"); ok {
		return n, n < 32
	}
	if s := a.symbols[text]; s != nil && s.state != undefined {
		return int32(s.n), s.state == registerAlias
	}
	if name := unmarked(text); strings.EqualFold(name, "sp") {
		return 31, true
	} else if strings.EqualFold(name, "fp") {
		return 30, true
	}
	return 0, false
}

func controlRegister(o isa.Operand, text string) (int32, bool) {
	prefix, names := "cr", []string{
		"pid", "psr", "epsr", "ssbr", "sxip", "snip", "sfip", "vbr", "dmt0", "dmd0", "dma0",
		"dmt1", "dmd1", "dma1", "dmt2", "dmd2", "dma2", "sr0", "sr1", "sr2", "sr3",
	}
	if o == isa.FCR {
		prefix, names = "fcr", []string{"fpecr", "fphs1", "fpls1", "fphs2", "fpls2", "fppt", "fprh", "fprl", "fpit", 62: "fpsr", "fpcr"}
	}
	if n, ok := numbered(text, prefix); ok {
		return n, n < 64
	}
	n := indexOfName(names, unmarked(text))
	return int32(n), n >= 0
}

func indexOfName(names []string, name string) int {
	return slices.IndexFunc(names, func(n string) bool { return n != "" && strings.EqualFold(n, name) })
}

// setOperand fills in an operand that is not a register.
func (a *assembler) setOperand(offset uint32, o isa.Operand, text string) error {
	f := field{inInstruction: true, operand: o}
	var names []string
	switch o {
	case isa.Imm16:
		f.kind = link.Half
	case isa.Disp16:
		f.kind = link.Disp16
	case isa.Disp26:
		f.kind = link.Disp26
	case isa.TrapVector:
	case isa.Condition:
		conditions := isa.Conditions()
		names = conditions[:]
	case isa.BitNumber:
		names = bitNames()
	case isa.BitField, isa.Rotation:
		width, rest, ok := cutBitField(text)
		if ok && width != "" {
			if err := a.setField(offset, field{inInstruction: true, operand: isa.BitField, width: true}, width, nil); err != nil {
				return err
			}
		}
		names = bitNames()
		if ok {
			f.operand, text = isa.Rotation, rest
		}
	default:
		return nil
	}
	return a.setField(offset, f, text, names)
}

// bitNames names the bits that cmp and fcmp set. A bit with two names is at its number plus 32.
func bitNames() []string {
	names := [44]string{0: "nc", 1: "cp", 32 + 8: "ou", "ib", "in", "ob"}
	compare := isa.CompareBits()
	copy(names[2:], compare[2:])
	return names[:]
}

// cutBitField splits "width<offset>".
func cutBitField(text string) (width, offset string, ok bool) {
	for i, depth := range outside(text) {
		shift := strings.HasPrefix(text[i:], "<<") || strings.HasSuffix(text[:i], "<")
		if text[i] == '<' && depth == 0 && !shift && strings.HasSuffix(text, ">") {
			return trim(text[:i]), text[i+1 : len(text)-1], true
		}
	}
	return "", "", false
}

// setField sets a field from an expression. Each of names stands for its index,
// unless the source has defined it as a constant.
func (a *assembler) setField(offset uint32, f field, text string, names []string) error {
	if n := indexOfName(names, unmarked(text)); n >= 0 {
		text = unmarked(text)
	}
	e, err := a.parseWith(text, func(name string) (*expression, error) {
		if n, s := indexOfName(names, name), a.symbols[name]; n >= 0 && (s == nil || !s.isConstant()) {
			return number(int64(n % 32)), nil
		}
		if name == "." {
			return a.at(offset), nil
		}
		return a.refer(name)
	})
	if err != nil {
		return err
	}
	return a.set(offset, f, e)
}
