package arm64

import (
	"math/bits"

	"aviion/cpu/m88k/internal/emit"
)

// This file encodes the few forms of A64 instruction that the emitter uses.

// register is the processor's number for a general or a floating-point register.
type register = uint32

// x18 belongs to the platform, and x28 and x29 to Go.
const (
	scratch0 register = 16
	scratch1 register = 17
	link     register = 30
	zero     register = 31
)

var registers = [...]register{
	emit.T0: 0, emit.T1: 1, emit.Stack: 25, emit.Budget: 26, emit.Frame: 27,
	emit.FirstHome: 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24,
}

// number returns the register that an operand is in, or that is its base.
func number(o emit.Operand) register {
	if o.Kind == emit.InFloat {
		return register(o.Base)
	}
	return registers[o.Base]
}

// The opcodes, for 32-bit operands.
const (
	wide = 1 << 31

	movn, movz, movk = 0x12800000, 0x52800000, 0x72800000

	addImmediate, addRegister = 0x11000000, 0x0b000000
	subtract, setFlags        = 1 << 30, 1 << 29 // added to those two

	logicalImmediate, logicalRegister = 0x12000000, 0x0a000000
	and, orr, eor, ands               = 0 << 29, 1 << 29, 2 << 29, 3 << 29 // added to those two

	sbfm, ubfm, extr = 0x13000000, 0x53000000, 0x13800000
	wideField        = wide | 1<<22 // for those three

	lslv, lsrv, asrv, rorv = 0x1ac02000, 0x1ac02400, 0x1ac02800, 0x1ac02c00
	mul, udiv, csel        = 0x1b007c00, 0x1ac00800, 0x1a800000
	rev16, rev, clz        = 0x5ac00400, 0x5ac00800, 0x5ac01000

	// A load or store has its size in the top two bits.
	store, load, loadSigned, floating = 0, 1 << 22, 3 << 22, 1 << 26
	scaledOffset, unscaledOffset      = 0x39000000, 0x38000000
	registerOffset, scaleIndex        = 0x38206800, 1 << 12
)

var conditions = [...]uint32{
	emit.Equal: 0x0, emit.NotEqual: 0x1, emit.AboveOrEqual: 0x2, emit.Below: 0x3,
	emit.Overflow: 0x6, emit.NoOverflow: 0x7, emit.Above: 0x8, emit.BelowOrEqual: 0x9,
	emit.GreaterOrEqual: 0xa, emit.Less: 0xb, emit.Greater: 0xc, emit.LessOrEqual: 0xd,
}

func width(o emit.Operand) uint32 {
	if o.Size == 8 {
		return wide
	}
	return 0
}

// op encodes an instruction with up to three registers.
func (e *emitter) op(opcode uint32, d, n, m register) { e.Word(opcode | m<<16 | n<<5 | d) }

// constant loads a register, 16 bits at a time.
func (e *emitter) constant(size uint32, to register, value int64) {
	halves := 2 + 2*int(size/wide)
	opcode, blank := uint32(movz), uint16(0)
	if int16(value>>(16*(halves-1))) == -1 {
		opcode, blank = movn, 0xffff
	}
	for i := halves - 1; i >= 0; i-- {
		half := uint16(value >> (16 * i))
		if half != blank || i == 0 && opcode != movk {
			if opcode == movn {
				half = ^half
			}
			e.Word(size | opcode | uint32(i)<<21 | uint32(half)<<5 | to)
			opcode = movk
		}
	}
}

// addConstant encodes an addition or a subtraction, with or without flags. It may use scratch1.
func (e *emitter) addConstant(variant uint32, d, n register, value int64) {
	// Negating both the operation and the constant changes no flag, unless that is 0.
	magnitude, negated := value, variant
	if value < 0 {
		magnitude, negated = -value, variant^subtract
	}
	immediate := func(n register, shifted, value int64) {
		e.Word(negated | addImmediate | uint32(shifted<<22|value<<10) | n<<5 | d)
	}
	switch low, high := magnitude%4096, magnitude/4096; {
	case high == 0:
		immediate(n, 0, low)
	case high < 4096 && low == 0:
		immediate(n, 1, high)
	case high < 4096 && variant&setFlags == 0:
		immediate(n, 1, high)
		immediate(d, 0, low)
	default:
		e.constant(variant&wide, scratch1, value)
		e.op(variant|addRegister, d, n, scratch1)
	}
}

// logicalConstant encodes and, orr, eor or ands. It may use scratch1.
func (e *emitter) logicalConstant(variant uint32, d, n register, value int64) {
	// An immediate is a rotated run of ones. In 32 bits it is repeated in both halves.
	pattern, size := uint64(value), 64
	if variant&wide == 0 {
		pattern, size = pattern<<32|pattern&(1<<32-1), 32
	}
	starts := pattern &^ bits.RotateLeft64(pattern, 1)
	if bits.OnesCount64(starts) != 64/size {
		e.constant(variant&wide, scratch1, value)
		e.op(variant|logicalRegister, d, n, scratch1)
		return
	}
	rotation, ones := (size-bits.TrailingZeros64(starts))%size, bits.OnesCount64(pattern)*size/64
	e.Word(variant | logicalImmediate | uint32(size/64<<22|rotation<<16|(ones-1)<<10) | n<<5 | d)
}

// shiftConstant encodes a shift or a rotation as the bit-field move that it is.
func (e *emitter) shiftConstant(op emit.Op, size uint32, d, n register, by uint32) {
	top := uint32(31)
	if size == wide {
		top, size = 63, wideField
	}
	switch op {
	case emit.ShiftLeft:
		e.op(size|ubfm|(top-by)<<10, d, n, -by&top)
	case emit.ShiftRight:
		e.op(size|ubfm|top<<10, d, n, by)
	case emit.ShiftRightSigned:
		e.op(size|sbfm|top<<10, d, n, by)
	default:
		e.op(size|extr|by<<10, d, n, n)
	}
}

// access encodes a load or a store. It builds the address in spare if it must.
// The place has a base, and its displacement is less than 16 MiB.
func (e *emitter) access(kind uint32, data register, place emit.Operand, spare register) {
	shift, base, offset := uint32(bits.TrailingZeros8(place.Size)), number(place), place.Value
	kind |= shift << 30
	if place.Index != emit.None {
		index := registers[place.Index]
		if offset == 0 && (place.Scale == 0 || uint32(place.Scale) == shift) {
			e.op(kind|registerOffset|uint32(min(place.Scale, 1))*scaleIndex, data, base, index)
			return
		}
		e.op(wide|addRegister|uint32(place.Scale)<<10, spare, base, index)
		base = spare
	}
	if offset >= -256 && offset < 0 {
		e.op(kind|unscaledOffset|uint32(offset&511)<<12, data, base, 0)
		return
	}
	if offset < 0 || offset>>shift >= 4096 || offset%int64(place.Size) != 0 {
		near := offset & 4095 &^ int64(place.Size-1)
		e.addConstant(wide, spare, base, offset-near)
		base, offset = spare, near
	}
	e.op(kind|scaledOffset|uint32(offset>>shift)<<10, data, base, 0)
}
