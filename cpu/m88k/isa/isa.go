// Package isa is the MC88100's instruction table. The decoder, the disassembler
// and the assembler all read this one table.
package isa

// Op is what an instruction does, apart from the variants in its Row.
type Op uint8

// The operations.
const (
	Illegal Op = iota // no row matches

	Ld
	St
	Xmem
	Lda

	And
	Mask
	Or
	Xor

	Add
	Addu
	Sub
	Subu
	Mul
	Div
	Divu
	Cmp

	Clr
	Set
	Ext
	Extu
	Mak
	Rot
	Ff0
	Ff1

	Br
	Bsr
	Bb0
	Bb1
	Bcnd
	Jmp
	Jsr

	Tb0
	Tb1
	Tcnd
	Tbnd
	Rte

	Ldcr
	Stcr
	Xcr
	Fldcr
	Fstcr
	Fxcr

	Fadd
	Fsub
	Fmul
	Fdiv
	Fcmp
	Flt
	Int
	Nint
	Trnc
)

// Branch reports whether o is a branch, a jump or a call.
func (o Op) Branch() bool { return o >= Br && o <= Jsr }

// Float reports whether o is floating-point arithmetic, comparison or conversion.
func (o Op) Float() bool { return o >= Fadd }

// Variant is a set of modifiers of an Op.
type Variant uint16

// The variants.
const (
	Immediate  Variant = 1 << iota // the second source is in the word
	Signed                         // a narrow load extends its sign
	Scaled                         // the index counts in units of the size
	UserSpace                      // .usr
	Upper                          // .u
	Complement                     // .c
	CarryIn                        // .ci
	CarryOut                       // .co
	Delayed                        // .n
	DoubleD                        // rD is a register pair
	DoubleS1                       // rS1 is a pair
	DoubleS2                       // rS2 is a pair
)

// Row is one line of the table: one mnemonic with one list of operands.
// Each bit of a word is in exactly one of Mask, Ignored and the operands.
type Row struct {
	Name     string
	Op       Op
	Variant  Variant
	Size     uint8 // of a memory operand, in bytes
	Mask     uint32
	Value    uint32 // what the Mask bits must be
	Ignored  uint32 // bits that the chip does not look at
	Operands []Operand
}

// Is reports whether the row has any of the variants.
func (r *Row) Is(v Variant) bool { return r.Variant&v != 0 }

// Encode returns the word for the row with the given operand values. It
// truncates each to its field; Operand.Range says what fits.
func (r *Row) Encode(values ...int32) uint32 {
	word := r.Value
	for i, o := range r.Operands {
		word |= o.put(values[i])
	}
	return word
}
