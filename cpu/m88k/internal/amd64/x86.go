package amd64

import (
	"encoding/binary"
	"math"
)

// This file encodes the few x86-64 instructions that the back end uses. Operands
// are 32 bits wide unless an opcode says otherwise.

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

// operand is a register, a place in memory or a constant.
type operand struct {
	kind        operandKind
	base, index register // an index of rsp is none
	scale       uint8    // as a shift
	value       int32    // the displacement or the constant
}

type operandKind uint8

const (
	inRegister operandKind = iota
	inMemory
	constant
)

func reg(r register) operand { return operand{kind: inRegister, base: r} }
func imm(v uint32) operand   { return operand{kind: constant, value: int32(v)} }

func mem(base register, displacement int32) operand { return indexed(base, rsp, 0, displacement) }

func indexed(base, index register, scale uint8, displacement int32) operand {
	return operand{kind: inMemory, base: base, index: index, scale: scale, value: displacement}
}

func (o operand) plus(displacement int32) operand {
	o.value += displacement
	return o
}

// opcode is an instruction with a ModRM byte: its last byte, then flags, then
// a prefix, then a digit for the reg field of those that have one operand.
type opcode uint32

const (
	escape   opcode = 1 << 8         // 0x0f comes first
	wide     opcode = 1 << 9         // 64-bit operands
	escape38        = escape | 1<<10 // and then 0x38

	prefix66 opcode = 0x66 << 16
	prefixF2 opcode = 0xf2 << 16
	prefixF3 opcode = 0xf3 << 16
	digit    opcode = 1 << 24

	movLoad     opcode = 0x8b
	movStore    opcode = 0x89
	movStore8   opcode = 0x88
	movStore16         = prefix66 | 0x89
	movConst    opcode = 0xc7
	movbeLoad          = escape38 | 0xf0
	movbeStore         = escape38 | 0xf1
	movzx8             = escape | 0xb6
	movzx16            = escape | 0xb7
	movsx8             = escape | 0xbe
	lea         opcode = 0x8d
	test        opcode = 0x85
	testConst   opcode = 0xf7
	testConst8  opcode = 0xf6
	not                = 2*digit | 0xf7
	neg                = 3*digit | 0xf7
	div                = 6*digit | 0xf7
	imul               = escape | 0xaf
	imulConst   opcode = 0x69
	incByte     opcode = 0xfe
	decByte            = 1*digit | 0xfe
	storeConst8 opcode = 0xc6
	bsr                = escape | 0xbd
	bt                 = escape | 0xa3
	btConst            = 4*digit | escape | 0xba
	cmov               = escape | 0x40 // plus a condition
	callTo             = 2*digit | 0xff
	jmpTo              = 4*digit | 0xff
	push               = 6*digit | 0xff
	pop         opcode = 0x8f

	movsdLoad  = prefixF2 | escape | 0x10
	movsdStore = prefixF2 | escape | 0x11
	movaps     = escape | 0x28
	xorps      = escape | 0x57
	movdIn     = prefix66 | escape | 0x6e
	movdOut    = prefix66 | escape | 0x7e
	punpckldq  = prefix66 | escape | 0x62
	ucomisd    = prefix66 | escape | 0x2e
	addsd      = prefixF2 | escape | 0x58
	mulsd      = prefixF2 | escape | 0x59
	subsd      = prefixF2 | escape | 0x5c
	divsd      = prefixF2 | escape | 0x5e
	cvtsi2sd   = prefixF2 | escape | 0x2a
	cvttsd2si  = prefixF2 | escape | 0x2c
	cvtsd2si   = prefixF2 | escape | 0x2d
	cvtsd2ss   = prefixF2 | escape | 0x5a
	cvtss2sd   = prefixF3 | escape | 0x5a
	ldmxcsr    = 2*digit | escape | 0xae
	stmxcsr    = 3*digit | escape | 0xae
)

// arithmetic is one of the eight operations that share their encodings.
type arithmetic uint8

const (
	add arithmetic = iota
	or
	adc
	sbb
	and
	sub
	xor
	cmp
)

type shift uint8

const (
	ror shift = 1
	shl shift = 4
	shr shift = 5
	sar shift = 7
)

// condition is a test of the flags. Its lowest bit negates it.
type condition uint8

const (
	overflow     condition = 0x0
	below        condition = 0x2
	aboveOrEqual condition = 0x3
	equal        condition = 0x4
	notEqual     condition = 0x5
	belowOrEqual condition = 0x6
	above        condition = 0x7
	less         condition = 0xc
	greaterEqual condition = 0xd
	lessOrEqual  condition = 0xe
	greater      condition = 0xf
)

// label is a place in the code, which may be used before it is bound.
type label int

const unbound = math.MinInt

// assembler builds code that will be placed at origin.
type assembler struct {
	origin uintptr
	code   []byte
	labels []int // offsets from origin
	fixups []fixup
}

type fixup struct {
	end int // of the 32-bit displacement
	to  label
}

func (a *assembler) bytes(b ...byte) { a.code = append(a.code, b...) }
func (a *assembler) word(v uint32)   { a.code = binary.LittleEndian.AppendUint32(a.code, v) }

// op encodes an instruction with a register and a register or memory operand.
func (a *assembler) op(o opcode, r register, rm operand) {
	if prefix := byte(o >> 16); prefix != 0 {
		a.bytes(prefix)
	}
	if rex := byte(o&wide>>6) | byte(r>>3<<2|rm.index>>3<<1|rm.base>>3); rex != 0 {
		a.bytes(0x40 | rex)
	}
	if o&escape != 0 {
		a.bytes(0x0f)
	}
	if o&escape38 == escape38 {
		a.bytes(0x38)
	}
	a.bytes(byte(o))

	field, base := byte(r&7)<<3, byte(rm.base&7)
	if rm.kind == inRegister {
		a.bytes(0xc0 | field | base)
		return
	}
	short := rm.value == int32(int8(rm.value))
	switch {
	case !short:
		field |= 0x80
	case rm.value != 0 || base == byte(rbp):
		field |= 0x40
	}
	if rm.index != rsp || base == byte(rsp) {
		a.bytes(field|4, rm.scale<<6|byte(rm.index&7)<<3|base)
	} else {
		a.bytes(field | base)
	}
	if !short {
		a.word(uint32(rm.value))
	} else if field&0x40 != 0 {
		a.bytes(byte(rm.value))
	}
}

// unary encodes an instruction that has one such operand.
func (a *assembler) unary(o opcode, rm operand) { a.op(o, register(o/digit), rm) }

// mov leaves the flags alone. From memory to memory it goes through rcx.
func (a *assembler) mov(to, from operand) {
	switch {
	case to == from:
	case from.kind == constant:
		a.unary(movConst, to)
		a.word(uint32(from.value))
	case to.kind == inRegister:
		a.op(movLoad, to.base, from)
	default:
		a.op(movStore, a.inRegister(from, rcx), to)
	}
}

// inRegister returns a register that holds a value: its own, or else spare.
func (a *assembler) inRegister(value operand, spare register) register {
	if value.kind == inRegister {
		return value.base
	}
	a.mov(reg(spare), value)
	return spare
}

// arithmetic emits to = to OP from. From memory to memory it goes through rcx.
func (a *assembler) arithmetic(o arithmetic, to, from operand) { a.sized(o, 0, to, from) }

func (a *assembler) sized(o arithmetic, size opcode, to, from operand) {
	switch {
	case from.kind == constant && from.value == int32(int8(from.value)):
		a.op(size|0x83, register(o), to)
		a.bytes(byte(from.value))
	case from.kind == constant:
		a.op(size|0x81, register(o), to)
		a.word(uint32(from.value))
	case to.kind == inRegister:
		a.op(size|opcode(o)<<3|3, to.base, from)
	default:
		a.op(size|opcode(o)<<3|1, a.inRegister(from, rcx), to)
	}
}

func (a *assembler) shift(s shift, value operand, by uint32) {
	if by%32 != 0 {
		a.op(0xc1, register(s), value)
		a.bytes(byte(by % 32))
	}
}

// rorx is BMI2's rotation into another register. Both must be below r8.
func (a *assembler) rorx(to, from register, by uint8) {
	a.bytes(0xc4, 0xe3, 0x7b, 0xf0, 0xc0|byte(to<<3|from), by)
}

// highHalf moves a register's top 32 bits down.
func (a *assembler) highHalf(r register) {
	a.op(wide|0xc1, register(shr), reg(r))
	a.bytes(32)
}

func (a *assembler) shiftByCL(s shift, value operand) { a.op(0xd3, register(s), value) }

func (a *assembler) test(value operand, mask uint32) {
	a.unary(testConst, value)
	a.word(mask)
}

// testByte tests al, or the first byte of a place in memory.
func (a *assembler) testByte(value operand, mask uint8) {
	a.unary(testConst8, value)
	a.bytes(mask)
}

func (a *assembler) bswap(r register) {
	if r >= r8 {
		a.bytes(0x41)
	}
	a.bytes(0x0f, 0xc8|byte(r&7))
}

// align starts a new fetch block. Nothing may fall into it.
func (a *assembler) align() {
	for len(a.code)%32 != 0 {
		a.bytes(0xcc)
	}
}

func (a *assembler) ret()             { a.bytes(0xc3) }
func (a *assembler) complementCarry() { a.bytes(0xf5) }

func (a *assembler) newLabel() label {
	a.labels = append(a.labels, unbound)
	return label(len(a.labels) - 1)
}

func (a *assembler) bind(l label) { a.labels[l] = len(a.code) }

// here returns a new label for the next instruction.
func (a *assembler) here() label { return a.at(a.origin + uintptr(len(a.code))) }

// at returns a label for code that is in place already.
func (a *assembler) at(address uintptr) label {
	l := a.newLabel()
	a.labels[l] = int(address - a.origin)
	return l
}

// address returns where a bound label will be.
func (a *assembler) address(l label) uintptr { return a.origin + uintptr(a.labels[l]) }

func (a *assembler) jump(to label)                { a.relative(to, 0xe9) }
func (a *assembler) call(to label)                { a.relative(to, 0xe8) }
func (a *assembler) jumpIf(c condition, to label) { a.relative(to, 0x0f, 0x80|byte(c)) }

// addressOf puts a label's address in a register below r8.
func (a *assembler) addressOf(to register, l label) { a.relative(l, 0x48, byte(lea), byte(to<<3|5)) }

// pointTo emits a label's address, as data.
func (a *assembler) pointTo(l label) {
	a.code = binary.LittleEndian.AppendUint64(a.code, uint64(a.address(l)))
}

func (a *assembler) relative(to label, opcode ...byte) {
	a.bytes(opcode...)
	a.word(0)
	a.fixups = append(a.fixups, fixup{len(a.code), to})
}

func (a *assembler) finish() []byte {
	for _, f := range a.fixups {
		if a.labels[f.to] == unbound {
			panic("amd64: a jump to a label that was never bound")
		}
		binary.LittleEndian.PutUint32(a.code[f.end-4:], uint32(a.labels[f.to]-f.end))
	}
	return a.code
}
