// Package arm64 is the translator's back end for 64-bit Arm. It needs nothing
// newer than Armv8.0.
package arm64

import "aviion/cpu/m88k/internal/emit"

type emitter struct{ emit.Buffer }

// New returns an emitter.
func New() emit.Emitter { return &emitter{} }

func (e *emitter) Homes() int { return len(registers) - int(emit.FirstHome) }

// read returns a register that holds a value: its own, or else spare. A constant
// is extended to the given width.
func (e *emitter) read(size uint32, value emit.Operand, spare register) register {
	switch value.Kind {
	case emit.InMemory:
		e.access(load, spare, value, spare)
	case emit.Constant:
		e.constant(size, spare, value.Value)
	default:
		return number(value)
	}
	return spare
}

// result returns the register in which to compute a value for a place.
func result(to emit.Operand) register {
	if to.Kind == emit.InMemory {
		return scratch0
	}
	return number(to)
}

// commit follows the computation of a result.
func (e *emitter) commit(to emit.Operand) {
	if to.Kind == emit.InMemory {
		e.access(store, scratch0, to, scratch1)
	}
}

func (e *emitter) Move(to, from emit.Operand) {
	switch {
	case to == from:
	case to.Kind == emit.InFloat || from.Kind == emit.InFloat:
		e.moveFloat(to, from)
	case to.Kind == emit.InMemory && from == emit.Imm(0):
		e.access(store, zero, to, scratch1)
	case to.Kind == emit.InMemory:
		e.access(store, e.read(width(to), from, scratch0), to, scratch1)
	case from.Kind == emit.InRegister:
		e.op(width(from)|logicalRegister|orr, number(to), zero, number(from))
	default:
		e.read(width(to), from, number(to))
	}
}

func (e *emitter) MoveIf(c emit.Condition, to, from emit.Operand) {
	e.op(width(to)|csel|conditions[c]<<12, number(to), number(from), number(to))
}

func (e *emitter) Address(to, place emit.Operand) {
	size, d, base := width(to), number(to), zero
	if place.Base != emit.None {
		base = number(place)
	}
	if place.Index != emit.None {
		e.op(size|addRegister|uint32(place.Scale)<<10, d, base, registers[place.Index])
		base = d
	}
	if place.Value != 0 || base != d {
		e.addConstant(size, d, base, place.Value)
	}
}

func (e *emitter) Simplify(place emit.Operand) emit.Operand {
	const reach = 16<<10 - 64 // of a word's offset, less room for what is near the place
	near, pointer := place.Value, emit.Reg(place.Index).Wide()
	if near >= reach {
		near %= 4096
	}
	e.Address(pointer, place.Plus(-int32(place.Value)))
	e.Address(pointer, emit.At(pointer, int32(place.Value-near)))
	return emit.At(pointer, int32(near)).Sized(place.Size)
}

func (e *emitter) LoadBig(to, from emit.Operand, signed bool) {
	d, kind := number(to), uint32(load)
	if signed && from.Size == 1 {
		kind = loadSigned
	}
	e.access(kind, d, from, scratch1)
	switch {
	case from.Size == 4:
		e.op(rev, d, d, 0)
	case from.Size == 2 && signed:
		e.op(rev, d, d, 0)
		e.shiftConstant(emit.ShiftRightSigned, 0, d, d, 16)
	case from.Size == 2:
		e.op(rev16, d, d, 0)
	}
}

func (e *emitter) StoreBig(to, from emit.Operand) {
	if to.Size == 1 || from == emit.Imm(0) {
		e.Move(to, from)
		return
	}
	e.op([...]uint32{2: rev16, 4: rev}[to.Size], scratch0, e.read(0, from, scratch0), 0)
	e.commit(to)
}

func (e *emitter) Binary(op emit.Op, to, a, b emit.Operand) {
	if op >= emit.FloatAdd {
		e.op([...]uint32{emit.FloatAdd: fadd, emit.FloatSub: fsub, emit.FloatMul: fmul, emit.FloatDiv: fdiv}[op], number(to), number(a), number(b))
		return
	}
	size, d := width(to), result(to)
	n := e.read(size, a, scratch0)
	switch op {
	case emit.Add, emit.Sub, emit.AddFlags, emit.SubFlags:
		e.add(size|[...]uint32{emit.Sub: subtract, emit.AddFlags: setFlags, emit.SubFlags: subtract | setFlags}[op], d, n, b)
	case emit.And, emit.Or, emit.Xor:
		e.logical(size|[...]uint32{emit.And: and, emit.Or: orr, emit.Xor: eor}[op], d, n, b)
	default:
		if b.Kind == emit.Constant && op != emit.Mul {
			e.shiftConstant(op, size, d, n, uint32(b.Value))
			break
		}
		e.op(size|[...]uint32{
			emit.Mul: mul, emit.Divide: udiv, emit.ShiftLeft: lslv, emit.ShiftRight: lsrv, emit.ShiftRightSigned: asrv, emit.RotateRight: rorv,
		}[op], d, n, e.read(size, b, scratch1))
	}
	e.commit(to)
}

func (e *emitter) add(variant uint32, d, n register, b emit.Operand) {
	if b.Kind == emit.Constant {
		e.addConstant(variant, d, n, b.Value)
	} else {
		e.op(variant|addRegister, d, n, e.read(0, b, scratch1))
	}
}

func (e *emitter) logical(variant uint32, d, n register, b emit.Operand) {
	if b.Kind == emit.Constant {
		e.logicalConstant(variant, d, n, b.Value)
	} else {
		e.op(variant|logicalRegister, d, n, e.read(0, b, scratch1))
	}
}

func (e *emitter) HighestOne() {
	t0 := registers[emit.T0]
	e.op(clz, scratch0, t0, 0)
	e.logicalConstant(eor, scratch1, scratch0, 31)
	e.addConstant(subtract|setFlags, zero, t0, 0)
	e.op(csel|conditions[emit.Equal]<<12, t0, scratch0, scratch1)
}

func (e *emitter) Compare(a, b emit.Operand) {
	if a.Kind == emit.InFloat {
		e.op(fcmp, 0, number(a), number(b))
	} else {
		e.add(width(a)|subtract|setFlags, zero, e.read(0, a, scratch0), b)
	}
}

func (e *emitter) Test(a emit.Operand, mask uint32) {
	e.logical(width(a)|ands, zero, e.read(0, a, scratch0), emit.Imm(mask))
}
