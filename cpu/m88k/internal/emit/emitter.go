// Package emit is the interface between the translator and the instruction sets
// of its hosts: a small portable assembly language, in the manner of sljit and
// GNU lightning.
package emit

// Emitter assembles the code of one host.
//
// An operation has the size of its first operand, which is 4 or 8 bytes unless
// its comment says otherwise. It may change T1 if it has two operands in memory,
// computes a result into memory, or writes to its own second source. Move, MoveIf,
// Address and the jumps, calls and returns keep the flags.
type Emitter interface {
	// Code returns the buffer that the emitter writes to.
	Code() *Buffer
	// Finish resolves the labels, and returns the code.
	Finish() []byte
	// Homes returns how many registers there are for the guest's.
	Homes() int

	// Move also takes memory of 1 or 2 bytes, which it extends with zeros. Between
	// a floating-point register and another place it copies that place's size.
	Move(to, from Operand)
	// MoveIf takes two registers.
	MoveIf(c Condition, to, from Operand)
	// Address puts the address of a place in a register.
	Address(to, place Operand)
	// Simplify returns a place in a form that is cheap to use several times. It may
	// change the place's index register.
	Simplify(place Operand) Operand
	// LoadBig reads 1, 2 or 4 bytes of big-endian memory into a register.
	LoadBig(to, from Operand, signed bool)
	// StoreBig writes 1, 2 or 4 bytes of big-endian memory. It may change T1.
	StoreBig(to, from Operand)

	Binary(op Op, to, a, b Operand)
	// HighestOne replaces T0 with the number of its highest set bit, or with 32.
	// It may change T1.
	HighestOne()
	// Compare sets the flags from a - b, where a is not a constant. For two
	// floating-point registers only Below is defined.
	Compare(a, b Operand)
	// Test sets the flags to Equal if a, which is not a constant, has none of the
	// mask's bits.
	Test(a Operand, mask uint32)

	// JoinDouble builds a double from two words that are not constants.
	JoinDouble(to, high, low Operand)
	// Convert takes registers, or memory for an integer that it reads.
	Convert(c Conversion, to, from Operand)
	// ClearInexact clears the host's inexact flag, and ReadInexact copies it to T0.
	// Both may change T0.
	ClearInexact()
	ReadInexact()

	Jump(to Label)
	JumpIf(c Condition, to Label)
	Call(to Label)
	// JumpVia and CallVia take the address from memory.
	JumpVia(place Operand)
	CallVia(place Operand)
	// Switch jumps to the label whose index is in T0. It may change T0 and T1.
	Switch(cases []Label)
	Return()
	// Align starts a new fetch block. Nothing may fall into it.
	Align()

	// FromGo begins a routine that native.Enter calls (first) or resumes, and sets
	// Frame. ToGo ends one that makes native.Enter call its server, or return
	// (last). They keep the host's state in three 64-bit words at saved, and neither
	// keeps Stack or the temporaries.
	FromGo(frame uintptr, saved Operand, first bool)
	ToGo(saved Operand, last bool)
}

// Op is an operation with two sources.
type Op uint8

// The operations. All may change the flags.
const (
	Add Op = iota
	And
	Or
	Xor
	Mul
	Sub
	// AddFlags sets Overflow, and SubFlags sets the flags as Compare does.
	AddFlags
	SubFlags
	// The count of a shift is a constant, or else T1 with T0 as the destination.
	// It is taken modulo the width.
	ShiftLeft
	ShiftRight
	ShiftRightSigned
	RotateRight
	// Divide is unsigned, and its operands are T0, T0 and T1.
	Divide

	// These take doubles. The destination is neither source.
	FloatAdd
	FloatSub
	FloatMul
	FloatDiv
)

// Commutes reports whether an integer operation's sources may be exchanged.
func (op Op) Commutes() bool { return op <= Mul }

// Conversion is a change of a number's format.
type Conversion uint8

// The conversions. The last two give an integer.
const (
	IntegerToDouble Conversion = iota
	SingleToDouble
	DoubleToSingle
	RoundDouble
	TruncateDouble
)

// Condition is a test of the flags.
type Condition uint8

// The conditions. Below and Above are unsigned, and Less and Greater signed.
const (
	Equal Condition = iota
	NotEqual
	Below
	AboveOrEqual
	BelowOrEqual
	Above
	Less
	GreaterOrEqual
	LessOrEqual
	Greater
	Overflow
	NoOverflow
)

// Not returns the opposite condition.
func (c Condition) Not() Condition { return c ^ 1 }
