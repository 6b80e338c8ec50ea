package isa

// Operand is a field of an instruction word, as assembly language writes it.
type Operand uint8

// The operands.
const (
	D          Operand = iota // rD
	S1                        // rS1
	S2                        // rS2
	S1Twice                   // rS1 of stcr and xcr, repeated in the rS2 field
	Index                     // [rS2], written with no comma before it
	Imm16                     // zero-extended
	BitField                  // width<offset>, as width<<5 | offset
	Rotation                  // <offset>
	BitNumber                 // of bb0, bb1, tb0 and tb1
	Condition                 // of bcnd and tcnd
	Disp16                    // signed, in bytes from the instruction
	Disp26                    // likewise
	TrapVector                // 0 to 511
	CR                        // crN
	FCR                       // fcrN
)

// field returns the operand's lowest bit and its width.
func (o Operand) field() (shift, width uint8) {
	f := &fields[o]
	return f[0], f[1]
}

var fields = [...][2]uint8{
	D: {21, 5}, S1: {16, 5}, S2: {0, 5}, S1Twice: {16, 5}, Index: {0, 5},
	Imm16: {0, 16}, BitField: {0, 10}, Rotation: {0, 5}, BitNumber: {21, 5}, Condition: {21, 5},
	Disp16: {0, 16}, Disp26: {0, 26}, TrapVector: {0, 9}, CR: {5, 6}, FCR: {5, 6},
}

// Relative reports whether the operand is a branch displacement.
func (o Operand) Relative() bool { return o == Disp16 || o == Disp26 }

// Range returns the least and greatest values that the operand holds. A
// displacement must also be a multiple of 4.
func (o Operand) Range() (least, greatest int32) {
	_, width := o.field()
	if o.Relative() {
		return -4 << (width - 1), 4<<(width-1) - 4
	}
	return 0, 1<<width - 1
}

// In returns the operand's value in a word.
func (o Operand) In(word uint32) int32 {
	shift, width := o.field()
	if o.Relative() {
		return int32(word<<(32-width)) >> (30 - width)
	}
	return int32(word >> shift & (1<<width - 1))
}

func (o Operand) put(value int32) uint32 {
	shift, width := o.field()
	if o.Relative() {
		value >>= 2
	}
	bits := uint32(value) & (1<<width - 1)
	if o == S1Twice {
		return bits<<shift | bits
	}
	return bits << shift
}

// Conditions returns the names of bcnd's masks, by mask. Most have none.
func Conditions() [32]string {
	return [32]string{1: "gt0", 2: "eq0", 3: "ge0", 12: "lt0", 13: "ne0", 14: "le0"}
}

// CompareBits returns the names of the bits that cmp sets, by bit.
func CompareBits() [12]string {
	return [12]string{2: "eq", "ne", "gt", "le", "lt", "ge", "hi", "ls", "lo", "hs"}
}
