// Package amd64 is the translator's back end for x86-64. It needs nothing newer
// than SSE2, and uses MOVBE and BMI2 where the host has both.
package amd64

import (
	"encoding/binary"
	"math/bits"

	"aviion/cpu/m88k/internal/emit"
)

type emitter struct {
	emit.Buffer
	modern bool // the host has MOVBE and BMI2
}

// New returns an emitter. A baseline one uses only what every x86-64 has.
func New(baseline bool) emit.Emitter { return &emitter{modern: !baseline && modernHost()} }

func modernHost() bool {
	const movbe, bmi2 = 1 << 22, 1 << 8
	leaves, _, _ := cpuid(0)
	_, _, features := cpuid(1)
	_, extended, _ := cpuid(7)
	return leaves >= 7 && features&movbe != 0 && extended&bmi2 != 0
}

var t0, t1 = emit.Reg(emit.T0), emit.Reg(emit.T1)

func (e *emitter) Homes() int { return len(registers) - int(emit.FirstHome) }

// inRegister returns a register that holds a value: its own, or else T1.
func (e *emitter) inRegister(value emit.Operand) register {
	if value.Kind == emit.InRegister {
		return number(value)
	}
	e.Move(t1.Sized(max(value.Size, 4)), value)
	return rcx
}

func (e *emitter) Move(to, from emit.Operand) {
	switch {
	case to == from:
	case to.Kind == emit.InFloat || from.Kind == emit.InFloat:
		e.moveFloat(to, from)
	case from.Kind == emit.Constant:
		e.moveConstant(to, from)
	case to.Kind == emit.InRegister:
		e.op([...]opcode{1: movzx8, 2: movzx16, 4: movLoad, 8: wide | movLoad}[from.Size], number(to), from)
	case to.Size == 1:
		e.op(movStore8, e.inRegister(from), to)
	default:
		e.op(width(to)|movStore, e.inRegister(from), to)
	}
}

func (e *emitter) moveConstant(to, from emit.Operand) {
	switch {
	case from.Size == 8:
		e.bytes(0x48|byte(number(to)>>3), 0xb8|byte(number(to)&7))
		e.Bytes = binary.LittleEndian.AppendUint64(e.Bytes, uint64(from.Value))
	case to.Size == 1:
		e.unary(movConst8, to)
		e.bytes(byte(from.Value))
	case to.Size == 2:
		e.op(prefix66|movStore, e.inRegister(from), to) // a 16-bit constant stalls Intel's decoders
	default:
		e.unary(width(to)|movConst, to)
		e.Word(uint32(from.Value))
	}
}

func (e *emitter) MoveIf(c emit.Condition, to, from emit.Operand) {
	e.op(width(to)|cmov|opcode(conditions[c]), number(to), from)
}

func (e *emitter) Address(to, place emit.Operand) { e.op(width(to)|lea, number(to), place) }

func (e *emitter) Simplify(place emit.Operand) emit.Operand { return place }

func (e *emitter) LoadBig(to, from emit.Operand, signed bool) {
	switch {
	case from.Size == 1 && signed:
		e.op(movsx8, number(to), from)
	case from.Size == 1:
		e.Move(to, from)
	case from.Size == 4 && e.modern:
		e.op(movbeLoad, number(to), from)
	default:
		e.Move(to, from)
		e.bswap(number(to))
		if signed {
			e.Binary(emit.ShiftRightSigned, to, to, emit.Imm(16))
		} else if from.Size == 2 {
			e.Binary(emit.ShiftRight, to, to, emit.Imm(16))
		}
	}
}

func (e *emitter) StoreBig(to, from emit.Operand) {
	switch spare := 32 - 8*uint32(to.Size); {
	case from.Kind == emit.Constant:
		e.Move(to, emit.Imm(bits.ReverseBytes32(uint32(from.Value))>>spare))
	case to.Size == 1:
		e.Move(to, from)
	case e.modern:
		e.op(width(to)|movbeStore, e.inRegister(from), to)
	default:
		e.Move(t1, from)
		e.bswap(rcx)
		e.Binary(emit.ShiftRight, t1, t1, emit.Imm(spare))
		e.Move(to, t1)
	}
}

func (e *emitter) Binary(op emit.Op, to, a, b emit.Operand) {
	if op.Commutes() && (b == to || b == t1 && a != to || a.Kind == emit.Constant) {
		a, b = b, a
	}
	inRegister := to.Kind == emit.InRegister
	switch {
	case op >= emit.FloatAdd:
		e.Move(to, a)
		e.op([...]opcode{emit.FloatAdd: addsd, emit.FloatSub: subsd, emit.FloatMul: mulsd, emit.FloatDiv: divsd}[op], number(to), b)
	case op == emit.Divide:
		e.bytes(0x52, 0x31, 0xd2) // push rdx; xor edx,edx
		e.unary(div, t1)
		e.bytes(0x5a) // pop rdx
	case to == a && (inRegister || op != emit.Mul):
		e.inPlace(op, to, b)
	case !inRegister || b.Uses(to.Base):
		e.Binary(op, t1.Sized(to.Size), a, b)
		e.Move(to, t1.Sized(to.Size))
	case op == emit.Add && a.Kind == emit.InRegister && b.Kind != emit.InMemory:
		e.Address(to, emit.Indexed(a, b, 0, 0))
	case op == emit.RotateRight && e.modern && a.Kind == emit.InRegister && b.Kind == emit.Constant:
		e.rorx(number(to), number(a), byte(b.Value))
	case op == emit.And && b == emit.Imm(0xff) && a.Kind != emit.Constant:
		e.op(lowByte|movzx8, number(to), a)
	default:
		e.Move(to, a)
		e.inPlace(op, to, b)
	}
}

// inPlace emits to = to OP from.
func (e *emitter) inPlace(op emit.Op, to, from emit.Operand) {
	switch constant := from.Kind == emit.Constant; {
	case op == emit.Mul && constant:
		e.op(imulConst, number(to), to)
		e.Word(uint32(from.Value))
	case op == emit.Mul:
		e.op(imul, number(to), from)
	case op < emit.ShiftLeft:
		e.arithmetic(digits[op], to, from)
	case !constant:
		e.op(width(to)|shiftByCL, digits[op], to)
	case from.Value != 0:
		e.op(width(to)|shiftConst, digits[op], to)
		e.bytes(byte(from.Value))
	}
}

func (e *emitter) HighestOne() {
	e.Move(t1, emit.Imm(32))
	e.op(bsr, rax, t0)
	e.MoveIf(emit.Equal, t0, t1)
}

func (e *emitter) Compare(a, b emit.Operand) {
	switch {
	case a.Kind == emit.InFloat:
		e.op(ucomisd, number(a), b)
	case a.Kind == emit.InRegister && b == emit.Imm(0):
		e.op(width(a)|test, number(a), a)
	default:
		e.arithmetic(cmpDigit, a, b)
	}
}

func (e *emitter) Test(a emit.Operand, mask uint32) {
	e.unary(width(a)|testConst, a)
	e.Word(mask)
}
