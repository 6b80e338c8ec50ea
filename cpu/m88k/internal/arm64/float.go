package arm64

import "aviion/cpu/m88k/internal/emit"

// The floating-point opcodes. Those for arithmetic take doubles.
const (
	fmul, fdiv, fadd, fsub = 0x1e600800, 0x1e601800, 0x1e602800, 0x1e603800
	fcmp, fmov             = 0x1e602000, 0x1e604000
	fmovIn, fmovOut        = 0x1e270000, 0x1e260000 // from and to a general register
	wideMove               = wide | 1<<22           // for those two
	insertSecondWord       = 0x4e0c1c00

	readFPSR, writeFPSR = 0xd53b4420, 0xd51b4420
	inexactBit          = 4
)

func (e *emitter) moveFloat(to, from emit.Operand) {
	switch {
	case from.Kind == emit.Constant: // which is zero
		e.op(wideMove|fmovIn, number(to), zero, 0)
	case from.Kind == emit.InMemory:
		e.access(floating|load, number(to), from, scratch1)
	case to.Kind == emit.InMemory:
		e.access(floating|store, number(from), to, scratch1)
	case from.Kind == emit.InRegister:
		e.op(width(from)/wide*wideMove|fmovIn, number(to), number(from), 0)
	case to.Kind == emit.InRegister:
		e.op(width(to)/wide*wideMove|fmovOut, number(to), number(from), 0)
	default:
		e.op(fmov, number(to), number(from), 0)
	}
}

func (e *emitter) JoinDouble(to, high, low emit.Operand) {
	e.Move(to, low)
	e.op(insertSecondWord, number(to), e.read(0, high, scratch0), 0)
}

func (e *emitter) Convert(c emit.Conversion, to, from emit.Operand) {
	const scvtf, fcvtToDouble, fcvtToSingle, fcvtns, fcvtzs = 0x1e620000, 0x1e22c000, 0x1e624000, 0x1e600000, 0x1e780000
	e.op([...]uint32{
		emit.IntegerToDouble: scvtf, emit.SingleToDouble: fcvtToDouble, emit.DoubleToSingle: fcvtToSingle,
		emit.RoundDouble: fcvtns, emit.TruncateDouble: fcvtzs,
	}[c], number(to), e.read(0, from, scratch0), 0)
}

func (e *emitter) ClearInexact() { e.op(writeFPSR, zero, 0, 0) }

func (e *emitter) ReadInexact() {
	t0 := registers[emit.T0]
	e.op(readFPSR, t0, 0, 0)
	e.op(ubfm|inexactBit<<10, t0, t0, inexactBit)
}
