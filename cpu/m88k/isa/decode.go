package isa

import "aviion/addr"

// Instruction is a word and the row that it matches.
type Instruction struct {
	*Row
	Word uint32
}

// illegal stands for every word that has no row.
var illegal = Row{Name: ".word"}

// byOpcode lists the rows that a word may match, by its bits 31-26 and 15-10.
var byOpcode = indexRows()

func opcodeKey(word uint32) uint32 { return word>>26<<6 | word>>10&63 }

func indexRows() *[1 << 12][]*Row {
	var index [1 << 12][]*Row
	for i := range table {
		r := &table[i]
		alone := []*Row{r}
		for minor := range uint32(64) {
			if (minor<<10^r.Value)&r.Mask&(63<<10) != 0 {
				continue
			}
			if rows := &index[opcodeKey(r.Value>>26<<26|minor<<10)]; *rows == nil {
				*rows = alone
			} else {
				*rows = append(*rows, r)
			}
		}
	}
	return &index
}

// Decode finds a word's row. The Op of a word that has none is Illegal.
func Decode(word uint32) Instruction {
	for _, r := range byOpcode[opcodeKey(word)] {
		if word&r.Mask == r.Value {
			return Instruction{r, word}
		}
	}
	return Instruction{&illegal, word}
}

// D returns bits 25-21: rD, a bit number or a condition.
func (in Instruction) D() uint8 { return uint8(in.Word >> 21 & 31) }

// S1 returns bits 20-16.
func (in Instruction) S1() uint8 { return uint8(in.Word >> 16 & 31) }

// S2 returns bits 4-0.
func (in Instruction) S2() uint8 { return uint8(in.Word & 31) }

// Constant returns the second source of an Immediate instruction as a whole
// word: shifted up for .u and, for and, with ones in the other half so that it
// is preserved.
func (in Instruction) Constant() uint32 {
	value := in.Word & 0xffff &^ (in.Mask | in.Ignored)
	if in.Op == And {
		value |= 0xffff0000
	}
	if in.Is(Upper) {
		value = value<<16 | value>>16
	}
	return value
}

// Target returns where the instruction branches to if it stands at pc. It
// reports false for all but the relative branches.
func (in Instruction) Target(pc addr.Logical) (addr.Logical, bool) {
	if n := len(in.Operands); n > 0 && in.Operands[n-1].Relative() {
		return pc + addr.Logical(in.Operands[n-1].In(in.Word)), true
	}
	return 0, false
}

// Reads returns the set of general registers that the instruction reads, one bit
// each. It never includes r0.
func (in Instruction) Reads() (set uint32) {
	for _, o := range in.Operands {
		switch {
		case o == S1 || o == S1Twice:
			set |= in.registers(in.S1(), DoubleS1)
		case o == S2 || o == Index:
			set |= in.registers(in.S2(), DoubleS2)
		case o == D && (in.Op == St || in.Op == Xmem):
			set |= in.registers(in.D(), DoubleD)
		}
	}
	return set
}

func (in Instruction) registers(n uint8, double Variant) uint32 {
	if in.Is(double) {
		return (1<<n | 1<<((n+1)%32)) &^ 1
	}
	return 1 << n &^ 1
}

// Writes returns the set of general registers that the instruction writes, one
// bit each. It never includes r0.
func (in Instruction) Writes() uint32 {
	switch {
	case in.Op == Bsr || in.Op == Jsr:
		return 1 << 1
	case in.Op == St || len(in.Operands) == 0 || in.Operands[0] != D:
		return 0
	default:
		return in.registers(in.D(), DoubleD)
	}
}

// Canonical reports whether assembling the instruction's text gives its word
// back, which it does unless ignored bits are set.
func (in Instruction) Canonical() bool {
	if in.Op == Illegal {
		return true
	}
	word := in.Value
	for _, o := range in.Operands {
		word |= o.put(o.In(in.Word))
	}
	return word == in.Word
}
