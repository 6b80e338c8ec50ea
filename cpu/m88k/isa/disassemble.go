package isa

import (
	"strconv"

	"aviion/addr"
)

// Disassemble returns the text of the word at pc, as in "bcnd.n eq0,r3,0x10230".
func Disassemble(word uint32, pc addr.Logical) string {
	return string(Decode(word).AppendText(nil, pc, nil))
}

// AppendText appends the instruction in Motorola's syntax, as it reads at pc.
// If label is not nil, it may give a name for a branch's target, or "".
func (in Instruction) AppendText(text []byte, pc addr.Logical, label func(addr.Logical) string) []byte {
	text = append(text, in.Name...)
	if in.Op == Illegal {
		return appendHex(append(text, ' '), in.Word)
	}
	for i, o := range in.Operands {
		switch {
		case i == 0:
			text = append(text, ' ')
		case o != Index:
			text = append(text, ',')
		}
		if !o.Relative() {
			text = o.appendText(text, o.In(in.Word))
			continue
		}
		target, name := pc+addr.Logical(o.In(in.Word)), ""
		if label != nil {
			name = label(target)
		}
		text = append(text, name...)
		if name == "" {
			text = appendHex(text, uint32(target))
		}
	}
	return text
}

func (o Operand) appendText(text []byte, value int32) []byte {
	decimal := func(before string, n int32, after string) []byte {
		return append(strconv.AppendInt(append(text, before...), int64(n), 10), after...)
	}
	switch o {
	case D, S1, S2, S1Twice:
		return decimal("r", value, "")
	case Index:
		return decimal("[r", value, "]")
	case CR:
		return decimal("cr", value, "")
	case FCR:
		return decimal("fcr", value, "")
	case BitField:
		text = decimal("", value>>5, "")
		return decimal("<", value&31, ">")
	case Rotation:
		return decimal("<", value, ">")
	case Condition:
		if name := Conditions()[value]; name != "" {
			return append(text, name...)
		}
	case Imm16:
		if value > 9 {
			return appendHex(text, uint32(value))
		}
	}
	return decimal("", value, "")
}

func appendHex(text []byte, value uint32) []byte {
	return strconv.AppendUint(append(text, "0x"...), uint64(value), 16)
}
