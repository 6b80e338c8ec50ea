package lower

import (
	"math"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// assignable converts a value as an assignment does, which allows less than a cast.
func (l *lowerer) assignable(at cc.Node, v value, to cc.Type) value {
	switch {
	case isPointer(to) && cc.IsIntegerType(v.typ) && v.low != ir.Word(0):
		l.warn(at, "an integer is made a pointer without a cast")
	case cc.IsIntegerType(to) && to.Kind() != cc.Bool && isPointer(v.typ):
		l.warn(at, "a pointer is made an integer without a cast")
	}
	return l.convert(at, v, to)
}

func (l *lowerer) convert(at cc.Node, v value, to cc.Type) value {
	from, into := l.classOf(at, v.typ), l.classOf(at, to)
	switch {
	case into == void:
		return value{typ: to}
	case from == void:
		l.fail(at, "the expression has no value")
	case from == aggregate && into == aggregate && v.typ.Kind() == to.Kind() && v.typ.Size() == to.Size():
		return v
	case from == aggregate || into == aggregate || from == float && isPointer(to) || into == float && isPointer(v.typ):
		l.fail(at, "%s cannot be converted to %s", v.typ, to)
	case to.Kind() == cc.Bool:
		v = l.compare(ir.NE, v, value{typ: v.typ})
	case from == float && into == float:
		if v.typ.Size() != to.Size() {
			v.low = l.Emit(ir.Instr{Op: ir.ResizeFloat, Size: floatSize(to), Args: []ir.Value{v.low}})
		}
	case into == float:
		v = l.toFloat(at, v, to)
	case from == float:
		v = l.fromFloat(at, v, to)
	case into == long && from == word && isSigned(v.typ):
		v.high = l.Op(ir.ShrS, v.low, ir.Word(31))
	case into == long && from == word:
		v.high = ir.Word(0)
	case into == word && (to.Size() < v.typ.Size() || isSigned(to) != isSigned(v.typ) && (isSigned(v.typ) || to.Size() == v.typ.Size())):
		v.low = l.narrow(v.low, to)
	}
	if into != long {
		v.high = ir.Value{}
	}
	return value{typ: to, low: v.low, high: v.high}
}

// narrow cuts a word to an integer type, and extends it again.
func (l *lowerer) narrow(v ir.Value, to cc.Type) ir.Value {
	if !cc.IsIntegerType(to) || to.Size() >= 4 {
		return v
	}
	return l.Extract(v, 8*to.Size(), 0, isSigned(to))
}

func (l *lowerer) floatOp(op ir.Op, size uint8, args ...ir.Value) ir.Value {
	return l.Emit(ir.Instr{Op: op, Size: size, Args: args})
}

// helperName returns the name of one of GCC's conversion routines, such as __floatdidf.
func helperName(prefix string, t cc.Type, suffix string) string {
	if isDouble(t) {
		return prefix + "df" + suffix
	}
	return prefix + "sf" + suffix
}

func (l *lowerer) toFloat(at cc.Node, v value, to cc.Type) value {
	size := floatSize(to)
	switch n, constant := v.number(); {
	case constant && isSigned(v.typ) && size == 4:
		return value{low: ir.Float(float64(float32(n)), size)}
	case constant && isSigned(v.typ):
		return value{low: ir.Float(float64(n), size)}
	case constant && size == 4:
		return value{low: ir.Float(float64(float32(uint64(n))), size)}
	case constant:
		return value{low: ir.Float(float64(uint64(n)), size)}
	case isLong(v.typ) && isSigned(v.typ):
		return l.callHelper(at, helperName("__floatdi", to, ""), to, v)
	case isLong(v.typ):
		return l.callHelper(at, helperName("__floatundi", to, ""), to, v)
	case isSigned(l.promoted(v.typ)):
		return value{low: l.floatOp(ir.IntToFloat, size, v.low)}
	}
	// The machine converts only signed words, so shift the range down and back.
	shifted := l.floatOp(ir.IntToFloat, 8, l.Op(ir.Xor, v.low, ir.Word(1<<31)))
	return l.convert(at, value{typ: l.ast.Double, low: l.floatOp(ir.FAdd, 8, shifted, ir.Float(1<<31, 8))}, to)
}

func (l *lowerer) fromFloat(at cc.Node, v value, to cc.Type) value {
	size := floatSize(v.typ)
	switch x := v.low.Float(size); {
	case v.low.Number() && x >= 1<<63 && x < 1<<64 && isLong(to) && !isSigned(to):
		return l.integer(to, int64(uint64(x)))
	case v.low.Number() && math.Abs(x) < 1<<63 && (isLong(to) || !isSigned(to)):
		return l.integer(to, int64(x))
	case isLong(to) && isSigned(to):
		return l.callHelper(at, helperName("__fix", v.typ, "di"), to, v)
	case isLong(to):
		return l.callHelper(at, helperName("__fixuns", v.typ, "di"), to, v)
	case isSigned(l.promoted(to)):
		return value{low: l.narrow(l.floatOp(ir.FloatToInt, size, v.low), to)}
	}
	result, limit := l.NewReg(false), ir.Float(1<<31, size)
	large, small, done := new(ir.Block), new(ir.Block), new(ir.Block)
	l.Branch(ir.GE, size, v.low, limit, large, small)
	l.Start(large)
	l.Move(result, l.Op(ir.Xor, l.floatOp(ir.FloatToInt, size, l.floatOp(ir.FSub, size, v.low, limit)), ir.Word(1<<31)), false)
	l.Jump(done)
	l.Start(small)
	l.Move(result, l.floatOp(ir.FloatToInt, size, v.low), false)
	l.Start(done)
	return value{low: ir.In(result)}
}

// integer returns a constant of an integer type.
func (l *lowerer) integer(t cc.Type, n int64) value {
	if isLong(t) {
		return value{typ: t, low: ir.Word(n), high: ir.Word(n >> 32)}
	}
	return value{typ: t, low: l.narrow(ir.Word(n), t)}
}

// number returns an integer's value, if it is a constant.
func (v value) number() (_ int64, constant bool) {
	switch {
	case isLong(v.typ):
		return v.high.Imm<<32 | int64(uint32(v.low.Imm)), v.low.Number() && v.high.Number()
	case isSigned(v.typ):
		return v.low.Imm, v.low.Number()
	default:
		return int64(uint32(v.low.Imm)), v.low.Number()
	}
}

// bitsOf returns the bits of a floating-point number as an integer, and any other value as it is.
func (l *lowerer) bitsOf(v value) value {
	switch {
	case isDouble(v.typ):
		return value{typ: l.ast.ULongLong, low: l.Op(ir.Low, v.low), high: l.Op(ir.High, v.low)}
	case isFloat(v.typ) || isPointer(v.typ):
		return value{typ: l.ast.UInt, low: v.low}
	default:
		return v
	}
}

// fromBits is the reverse of bitsOf.
func (l *lowerer) fromBits(v value, t cc.Type) value {
	if isDouble(t) {
		return value{typ: t, low: l.Op(ir.Pair, v.high, v.low)}
	}
	return value{typ: t, low: v.low, high: v.high}
}
