package lower

import (
	"math/bits"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// operator is a binary operator of arithmetic, by its spelling.
type operator string

func (l *lowerer) binary(at cc.Node, op operator, x, y value) value {
	switch {
	case op == "+" && isPointer(y.typ):
		return l.offset(at, y, x, ir.Add)
	case op == "+" && isPointer(x.typ):
		return l.offset(at, x, y, ir.Add)
	case op == "-" && isPointer(x.typ) && isPointer(y.typ):
		return l.difference(at, x, y)
	case op == "-" && isPointer(x.typ):
		return l.offset(at, x, y, ir.Sub)
	}
	t := l.common(at, x.typ, y.typ)
	floatOp, takesFloats := map[operator]ir.Op{"+": ir.FAdd, "-": ir.FSub, "*": ir.FMul, "/": ir.FDiv}[op]
	switch {
	case isFloat(t) && !takesFloats:
		l.fail(at, "the operands of %s must be integers", op)
	case op == "<<" || op == ">>":
		return l.shift(at, op, l.convert(at, x, l.promoted(x.typ)), l.convert(at, y, l.ast.Int))
	}
	x, y = l.convert(at, x, t), l.convert(at, y, t)
	switch {
	case isFloat(t):
		return value{typ: t, low: l.floatOp(floatOp, floatSize(t), x.low, y.low)}
	case isLong(t):
		return l.binaryLong(at, op, x, y)
	case op == "/":
		return value{typ: t, low: l.divide(x.low, y.low, isSigned(t))}
	case op == "%":
		return value{typ: t, low: l.remainder(x.low, y.low, isSigned(t))}
	default:
		return value{typ: t, low: l.Op(wordOp(op), x.low, y.low)}
	}
}

func wordOp(op operator) ir.Op {
	return map[operator]ir.Op{"+": ir.Add, "-": ir.Sub, "*": ir.Mul, "&": ir.And, "|": ir.Or, "^": ir.Xor}[op]
}

// offset moves a pointer by some elements.
func (l *lowerer) offset(at cc.Node, p, count value, op ir.Op) value {
	if !cc.IsIntegerType(count.typ) {
		l.fail(at, "only an integer can be added to a pointer, not %s", count.typ)
	}
	size := l.sizeOf(at, pointee(p.typ))
	if size.Number() && p.align != 0 {
		p.align = alignAt(p.align, size.Imm)
	} else {
		p.align = 0
	}
	p.low = l.Op(op, p.low, l.Op(ir.Mul, count.low, size))
	return p
}

func (l *lowerer) difference(at cc.Node, p, q value) value {
	bytes, size := l.Op(ir.Sub, p.low, q.low), l.sizeOf(at, pointee(p.typ))
	if n := uint32(size.Imm); size.Number() && bits.OnesCount32(n) == 1 { // the division is exact
		return value{typ: l.ast.Int, low: l.Op(ir.ShrS, bytes, ir.Word(bits.TrailingZeros32(n)))}
	}
	return value{typ: l.ast.Int, low: l.divide(bytes, size, true)}
}

// divide uses only divu, since div traps on a negative operand, and a driver or a
// stand-alone program has no handler to finish it.
func (l *lowerer) divide(x, y ir.Value, signed bool) ir.Value {
	if !signed {
		return l.Op(ir.DivU, x, y)
	}
	xSign, ySign := l.Op(ir.ShrS, x, ir.Word(31)), l.Op(ir.ShrS, y, ir.Word(31))
	if shift := bits.TrailingZeros32(uint32(y.Imm)); y.Number() && y.Imm > 1 && y.Imm == 1<<shift {
		return l.Op(ir.ShrS, l.Op(ir.Add, x, l.Op(ir.ShrU, xSign, ir.Word(32-shift))), ir.Word(shift))
	}
	return l.withSign(l.Op(ir.DivU, l.withSign(x, xSign), l.withSign(y, ySign)), l.Op(ir.Xor, xSign, ySign))
}

// withSign negates a word if sign is -1, and leaves it if sign is 0.
func (l *lowerer) withSign(v, sign ir.Value) ir.Value {
	return l.Op(ir.Sub, l.Op(ir.Xor, v, sign), sign)
}

func (l *lowerer) remainder(x, y ir.Value, signed bool) ir.Value {
	if n := uint32(y.Imm); !signed && y.Number() && bits.OnesCount32(n) == 1 {
		return l.Op(ir.And, x, ir.Word(n-1))
	}
	return l.Op(ir.Sub, x, l.Op(ir.Mul, l.divide(x, y, signed), y))
}

func (l *lowerer) binaryLong(at cc.Node, op operator, x, y value) value {
	t := x.typ
	switch op {
	case "+":
		return value{typ: t, high: l.Op(ir.AddHigh, x.high, y.high, x.low, y.low), low: l.Op(ir.Add, x.low, y.low)}
	case "-":
		return value{typ: t, high: l.Op(ir.SubHigh, x.high, y.high, x.low, y.low), low: l.Op(ir.Sub, x.low, y.low)}
	case "&", "|", "^":
		return value{typ: t, high: l.Op(wordOp(op), x.high, y.high), low: l.Op(wordOp(op), x.low, y.low)}
	}
	a, aKnown := x.number()
	b, bKnown := y.number()
	switch signed := isSigned(t); {
	case op == "*" && aKnown && bKnown:
		return l.integer(t, a*b)
	case op == "*":
		return l.callHelper(at, "__muldi3", t, x, y)
	case !aKnown || !bKnown || b == 0:
		name := map[operator]string{"/": "divdi3", "%": "moddi3"}[op]
		if !signed {
			name = "u" + name
		}
		return l.callHelper(at, "__"+name, t, x, y)
	case op == "/" && signed:
		return l.integer(t, a/b)
	case op == "/":
		return l.integer(t, int64(uint64(a)/uint64(b)))
	case signed:
		return l.integer(t, a%b)
	default:
		return l.integer(t, int64(uint64(a)%uint64(b)))
	}
}

func (l *lowerer) shift(at cc.Node, op operator, x, count value) value {
	how, helper := ir.Shl, "__ashldi3"
	if op == ">>" && isSigned(x.typ) {
		how, helper = ir.ShrS, "__ashrdi3"
	} else if op == ">>" {
		how, helper = ir.ShrU, "__lshrdi3"
	}
	switch {
	case !isLong(x.typ):
		return value{typ: x.typ, low: l.Op(how, x.low, count.low)}
	case count.low.Number():
		return l.shiftLong(how, x, count.low.Imm&63)
	default:
		return l.callHelper(at, helper, x.typ, x, count)
	}
}

func (l *lowerer) shiftLong(how ir.Op, x value, n int64) value {
	result := value{typ: x.typ}
	switch {
	case n == 0:
		return x
	case how == ir.Shl && n >= 32:
		result.high = l.Op(ir.Shl, x.low, ir.Word(n-32))
	case how == ir.Shl:
		result.high = l.Op(ir.Or, l.Op(ir.Shl, x.high, ir.Word(n)), l.Op(ir.ShrU, x.low, ir.Word(32-n)))
		result.low = l.Op(ir.Shl, x.low, ir.Word(n))
	case n < 32:
		result.low = l.Op(ir.Or, l.Op(ir.ShrU, x.low, ir.Word(n)), l.Op(ir.Shl, x.high, ir.Word(32-n)))
		result.high = l.Op(how, x.high, ir.Word(n))
	default:
		result.low = l.Op(how, x.high, ir.Word(n-32))
		if how == ir.ShrS {
			result.high = l.Op(ir.ShrS, x.high, ir.Word(31))
		}
	}
	return result
}

// withSignBit applies an operation to the sign bit of a floating-point number.
func (l *lowerer) withSignBit(v value, op ir.Op, mask ir.Value) value {
	raw := l.bitsOf(v)
	if isDouble(v.typ) {
		raw.high = l.Op(op, raw.high, mask)
	} else {
		raw.low = l.Op(op, raw.low, mask)
	}
	return l.fromBits(raw, v.typ)
}

func (l *lowerer) negate(at cc.Node, v value) value {
	if isFloat(v.typ) {
		return l.withSignBit(v, ir.Xor, ir.Word(1<<31))
	}
	return l.binary(at, "-", l.integer(l.ast.Int, 0), v)
}

// comparable converts the operands of a comparison to one type.
func (l *lowerer) comparable(at cc.Node, x, y value) (_, _ value) {
	t := l.ast.UInt
	if !isPointer(x.typ) && !isPointer(y.typ) {
		t = l.common(at, x.typ, y.typ)
	} else if isFloat(x.typ) || isFloat(y.typ) {
		l.fail(at, "%s cannot be compared with %s", x.typ, y.typ)
	}
	return l.convert(at, x, t), l.convert(at, y, t)
}

func unsigned(cond ir.Cond) ir.Cond {
	if cond >= ir.GT {
		return cond + ir.HI - ir.GT
	}
	return cond
}

// comparison reduces a comparison of two values of one type to one instruction's.
func (l *lowerer) comparison(cond ir.Cond, x, y value) (_ ir.Cond, a, b ir.Value) {
	highCond := cond
	if !isSigned(x.typ) && !isFloat(x.typ) {
		highCond = unsigned(cond)
	}
	switch {
	case !isLong(x.typ):
		return highCond, x.low, y.low
	case cond == ir.EQ || cond == ir.NE:
		return cond, l.Op(ir.Or, l.Op(ir.Xor, x.high, y.high), l.Op(ir.Xor, x.low, y.low)), ir.Word(0)
	}
	// The upper words decide, unless they are equal.
	same := l.set(ir.EQ, 0, x.high, y.high)
	byHigh := l.Op(ir.And, l.set(highCond, 0, x.high, y.high), l.Op(ir.Xor, same, ir.Word(1)))
	return ir.NE, l.Op(ir.Or, byHigh, l.Op(ir.And, same, l.set(unsigned(cond), 0, x.low, y.low))), ir.Word(0)
}

func (l *lowerer) set(cond ir.Cond, size uint8, a, b ir.Value) ir.Value {
	// In an initialiser, an object's address is taken not to be null.
	if l.static && a.Sym != nil && b == ir.Word(0) {
		a = ir.Word(1)
	}
	return l.Emit(ir.Instr{Op: ir.Set, Cond: cond, Size: size, Args: []ir.Value{a, b}})
}

// compare returns 1 or 0, given two values of one type.
func (l *lowerer) compare(cond ir.Cond, x, y value) value {
	cond, a, b := l.comparison(cond, x, y)
	return value{typ: l.ast.Int, low: l.set(cond, floatSize(x.typ), a, b)}
}
