package amd64

import "aviion/cpu/m88k/internal/emit"

// spareFloat is the one xmm register that the translator does not use.
var spareFloat = emit.Float(emit.Floats)

func (e *emitter) moveFloat(to, from emit.Operand) {
	switch {
	case from.Kind == emit.Constant: // which is zero
		e.op(xorps, number(to), to)
	case to.Kind == from.Kind:
		e.op(movaps, number(to), from)
	case to.Kind == emit.InFloat:
		e.op(width(from)|movdIn, number(to), from)
	default:
		e.op(width(to)|movdOut, number(from), to)
	}
}

func (e *emitter) JoinDouble(to, high, low emit.Operand) {
	e.Move(to, low)
	e.Move(spareFloat, high)
	e.op(punpckldq, number(to), spareFloat)
}

func (e *emitter) Convert(c emit.Conversion, to, from emit.Operand) {
	if c == emit.IntegerToDouble {
		e.Move(to, emit.Imm(0)) // or the result would wait for the register's old value
	}
	e.op([...]opcode{
		emit.IntegerToDouble: cvtsi2sd, emit.SingleToDouble: cvtss2sd, emit.DoubleToSingle: cvtsd2ss,
		emit.RoundDouble: cvtsd2si, emit.TruncateDouble: cvttsd2si,
	}[c], number(to), from)
}

// redZone is the word below the stack pointer. The MXCSR moves only through memory.
var redZone = emit.At(emit.Reg(emit.Stack), -8)

func (e *emitter) ClearInexact() {
	const goModes = 0x1f80
	e.Move(redZone, emit.Imm(goModes))
	e.unary(ldmxcsr, redZone)
}

func (e *emitter) ReadInexact() {
	const precisionFlag = 5
	e.unary(stmxcsr, redZone)
	e.Binary(emit.ShiftRight, t0, redZone, emit.Imm(precisionFlag))
	e.Binary(emit.And, t0, t0, emit.Imm(1))
}
