package amd64

import "aviion/cpu/m88k/internal/emit"

// This file encodes the few forms of x86-64 instruction that the emitter uses.

// register is the processor's number for a general or an xmm register.
type register uint8

const (
	rax register = iota
	rcx
	rdx
	rbx
	rsp
	rbp
	rsi
	rdi
	r8
	r9
	r10
	r11
	r12
	r13
	r14
	r15
)

var registers = [...]register{
	emit.T0: rax, emit.T1: rcx, emit.Frame: rbp, emit.Budget: r15, emit.Stack: rsp,
	emit.FirstHome: rbx, rsi, rdi, rdx, r8, r9, r10, r11, r12, r13, r14,
}

// number returns the register that an operand is in, or that is its base.
func number(o emit.Operand) register {
	if o.Kind == emit.InFloat {
		return register(o.Base)
	}
	return registers[o.Base]
}

// opcode is an instruction with a ModRM byte: its last byte, then flags, then
// a prefix, then a digit for the reg field of those that have one operand.
type opcode uint32

const (
	escape   opcode = 1 << 8         // 0x0f comes first
	wide     opcode = 1 << 9         // 64-bit operands
	escape38        = escape | 1<<10 // and then 0x38
	lowByte  opcode = 1 << 11        // a REX prefix selects sil and dil, not dh and bh

	prefix66 opcode = 0x66 << 16
	prefixF2 opcode = 0xf2 << 16
	prefixF3 opcode = 0xf3 << 16
	digit    opcode = 1 << 24

	movLoad    opcode = 0x8b
	movStore   opcode = 0x89
	movStore8         = lowByte | 0x88
	movConst   opcode = 0xc7
	movConst8  opcode = 0xc6
	movbeLoad         = escape38 | 0xf0
	movbeStore        = escape38 | 0xf1
	movzx8            = escape | 0xb6
	movzx16           = escape | 0xb7
	movsx8            = escape | 0xbe
	lea        opcode = 0x8d
	test       opcode = 0x85
	testConst  opcode = 0xf7
	div               = 6*digit | 0xf7
	imul              = escape | 0xaf
	imulConst  opcode = 0x69
	shiftConst opcode = 0xc1
	shiftByCL  opcode = 0xd3
	bsr               = escape | 0xbd
	cmov              = escape | 0x40 // plus a condition
	callTo            = 2*digit | 0xff
	jmpTo             = 4*digit | 0xff
	push              = 6*digit | 0xff
	pop        opcode = 0x8f

	movaps    = escape | 0x28
	xorps     = escape | 0x57
	movdIn    = prefix66 | escape | 0x6e
	movdOut   = prefix66 | escape | 0x7e
	punpckldq = prefix66 | escape | 0x62
	ucomisd   = prefix66 | escape | 0x2e
	addsd     = prefixF2 | escape | 0x58
	mulsd     = prefixF2 | escape | 0x59
	subsd     = prefixF2 | escape | 0x5c
	divsd     = prefixF2 | escape | 0x5e
	cvtsi2sd  = prefixF2 | escape | 0x2a
	cvttsd2si = prefixF2 | escape | 0x2c
	cvtsd2si  = prefixF2 | escape | 0x2d
	cvtsd2ss  = prefixF2 | escape | 0x5a
	cvtss2sd  = prefixF3 | escape | 0x5a
	ldmxcsr   = 2*digit | escape | 0xae
	stmxcsr   = 3*digit | escape | 0xae
)

// digits tell apart the operations that share an opcode.
var digits = [...]register{
	emit.Add: 0, emit.AddFlags: 0, emit.Or: 1, emit.And: 4, emit.Sub: 5, emit.SubFlags: 5, emit.Xor: 6,
	emit.RotateRight: 1, emit.ShiftLeft: 4, emit.ShiftRight: 5, emit.ShiftRightSigned: 7,
}

const cmpDigit = 7

var conditions = [...]byte{
	emit.Overflow: 0x0, emit.NoOverflow: 0x1, emit.Below: 0x2, emit.AboveOrEqual: 0x3,
	emit.Equal: 0x4, emit.NotEqual: 0x5, emit.BelowOrEqual: 0x6, emit.Above: 0x7,
	emit.Less: 0xc, emit.GreaterOrEqual: 0xd, emit.LessOrEqual: 0xe, emit.Greater: 0xf,
}

// width returns the prefix for an operand of 2, 4 or 8 bytes.
func width(o emit.Operand) opcode { return [...]opcode{2: prefix66, 8: wide}[o.Size] }

func isShort(v int64) bool { return v == int64(int8(v)) }

func (e *emitter) bytes(b ...byte) { e.Bytes = append(e.Bytes, b...) }

// op encodes an instruction with a register and a register or memory operand.
func (e *emitter) op(o opcode, r register, rm emit.Operand) {
	base, index := rbp, rsp // which in an address can stand for none
	if rm.Base != emit.None {
		base = number(rm)
	}
	if rm.Index != emit.None {
		index = registers[rm.Index]
	}
	if prefix := byte(o >> 16); prefix != 0 {
		e.bytes(prefix)
	}
	if rex := byte(o&wide>>6) | byte(r>>3<<2|index>>3<<1|base>>3); rex != 0 || o&lowByte != 0 {
		e.bytes(0x40 | rex)
	}
	if o&escape != 0 {
		e.bytes(0x0f)
	}
	if o&escape38 == escape38 {
		e.bytes(0x38)
	}

	const noDisplacement, short, long, direct, hasSIB = 0x00, 0x40, 0x80, 0xc0, 4
	var mode byte
	switch {
	case rm.Kind != emit.InMemory:
		e.bytes(byte(o), direct|byte(r&7<<3|base&7))
		return
	case rm.Base == emit.None, rm.Value == 0 && base&7 != rbp:
		mode = noDisplacement
	case isShort(rm.Value):
		mode = short
	default:
		mode = long
	}
	if index != rsp || base&7 == rsp || rm.Base == emit.None {
		e.bytes(byte(o), mode|byte(r&7<<3)|hasSIB, rm.Scale<<6|byte(index&7<<3|base&7))
	} else {
		e.bytes(byte(o), mode|byte(r&7<<3|base&7))
	}
	if mode == long || rm.Base == emit.None {
		e.Word(uint32(rm.Value))
	} else if mode == short {
		e.bytes(byte(rm.Value))
	}
}

// unary encodes an instruction that has one such operand.
func (e *emitter) unary(o opcode, rm emit.Operand) { e.op(o, register(o/digit), rm) }

// arithmetic encodes to = to OP from, for the eight operations that share their opcodes.
func (e *emitter) arithmetic(operation register, to, from emit.Operand) {
	switch size := width(to); {
	case from.Kind == emit.Constant && isShort(from.Value):
		e.op(size|0x83, operation, to)
		e.bytes(byte(from.Value))
	case from.Kind == emit.Constant:
		e.op(size|0x81, operation, to)
		e.Word(uint32(from.Value))
	case to.Kind == emit.InRegister:
		e.op(size|opcode(operation)<<3|3, number(to), from)
	default:
		e.op(size|opcode(operation)<<3|1, e.inRegister(from), to)
	}
}

// rorx is BMI2's rotation of 32 bits into another register.
func (e *emitter) rorx(to, from register, by byte) {
	e.bytes(0xc4, 0xe3^byte(to>>3<<7|from>>3<<5), 0x7b, 0xf0, 0xc0|byte(to&7<<3|from&7), by)
}

func (e *emitter) bswap(r register) {
	if r >= r8 {
		e.bytes(0x41)
	}
	e.bytes(0x0f, 0xc8|byte(r&7))
}
