package lower

import (
	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// class is how the values of a type are held.
type class uint8

const (
	void      class = iota
	word            // an integer of up to 32 bits, or a pointer
	long            // 64 bits, in two words
	float           // of either precision
	aggregate       // a structure, a union or an array, which is held by its address
)

// value is an rvalue. The upper word of a long is in high.
type value struct {
	typ       cc.Type
	low, high ir.Value
	// align, if not 0, is how an aggregate or a pointer's target is known to be aligned.
	align int64
}

func (l *lowerer) classOf(at cc.Node, t cc.Type) class {
	if t.VectorSize() > 0 {
		l.fail(at, "vector types are not supported")
	}
	switch t.Kind() {
	case cc.Void:
		return void
	case cc.Float, cc.Double, cc.LongDouble:
		return float
	case cc.Struct, cc.Union, cc.Array:
		return aggregate
	case cc.Ptr, cc.Function:
		return word
	}
	switch {
	case cc.IsComplexType(t):
		l.fail(at, "complex numbers are not supported")
	case !cc.IsIntegerType(t) || t.Size() > 8:
		l.fail(at, "the type %s is not supported", t)
	case t.Size() == 8:
		return long
	}
	return word
}

func isPointer(t cc.Type) bool { return t.Kind() == cc.Ptr }
func isFloat(t cc.Type) bool   { return cc.IsFloatingPointType(t) }
func isDouble(t cc.Type) bool  { return isFloat(t) && t.Size() == 8 }
func isLong(t cc.Type) bool    { return cc.IsIntegerType(t) && t.Size() == 8 }

func isSigned(t cc.Type) bool {
	if e, ok := t.(*cc.EnumType); ok {
		t = e.UnderlyingType()
	}
	return cc.IsIntegerType(t) && cc.IsSignedInteger(t)
}

// floatSize is the Size of the instructions that work on a type.
func floatSize(t cc.Type) uint8 {
	if isFloat(t) {
		return uint8(t.Size())
	}
	return 0
}

func pointee(t cc.Type) cc.Type { return t.(*cc.PointerType).Elem() }

func alignOf(t cc.Type) int64 { return int64(max(t.Align(), 1)) }

// alignAt returns the alignment of what lies at an offset from an aligned address.
func alignAt(align, offset int64) int64 {
	if offset == 0 {
		return align
	}
	return min(align, offset&-offset)
}

// integerType returns int, long long or one of their unsigned forms.
func (l *lowerer) integerType(size int64, signed bool) cc.Type {
	switch {
	case size == 8 && signed:
		return l.ast.LongLong
	case size == 8:
		return l.ast.ULongLong
	case signed:
		return l.ast.Int
	default:
		return l.ast.UInt
	}
}

// promoted applies the integer promotions.
func (l *lowerer) promoted(t cc.Type) cc.Type {
	if !cc.IsIntegerType(t) {
		return t
	}
	return l.integerType(t.Size(), isSigned(t) || t.Size() < 4)
}

// promotedArgument applies the default argument promotions.
func (l *lowerer) promotedArgument(t cc.Type) cc.Type {
	if isFloat(t) {
		return l.ast.Double
	}
	return l.promoted(t)
}

// common applies the usual arithmetic conversions.
func (l *lowerer) common(at cc.Node, a, b cc.Type) cc.Type {
	if !cc.IsArithmeticType(a) || !cc.IsArithmeticType(b) {
		l.fail(at, "the operands must be numbers, not %s and %s", a, b)
	}
	a, b = l.promoted(a), l.promoted(b)
	switch {
	case isDouble(a) || isDouble(b):
		return l.ast.Double
	case isFloat(a) || isFloat(b):
		return l.ast.Float
	case a.Size() > b.Size(), a.Size() == b.Size() && !isSigned(a):
		return a
	default:
		return b
	}
}

func isVariable(t cc.Type) bool {
	a, ok := t.(*cc.ArrayType)
	return ok && (a.IsVLA() || isVariable(a.Elem()))
}

// sizeOf returns the size of a type, which for a variable length array is not a constant.
func (l *lowerer) sizeOf(at cc.Node, t cc.Type) ir.Value {
	switch a, _ := t.(*cc.ArrayType); {
	case t.Kind() == cc.Void || t.Kind() == cc.Function: // as in GNU C
		return ir.Word(1)
	case isVariable(t):
		return l.Op(ir.Mul, l.lengthOf(a), l.sizeOf(at, a.Elem()))
	}
	return ir.Word(l.fixedSize(at, t))
}

func (l *lowerer) fixedSize(at cc.Node, t cc.Type) int64 {
	l.checkMembers(at, t)
	if t.IsIncomplete() || t.Size() < 0 {
		l.fail(at, "the type %s is incomplete", t)
	}
	if t.Size() >= 1<<31 {
		l.fail(at, "the type %s is too large", t)
	}
	return t.Size()
}

// record is a structure or a union.
type record interface {
	cc.Type
	NumFields() int
	FieldByIndex(int) *cc.Field
	Tag() cc.Token
}

// firstBit returns where a bit-field starts, counting from the top of the byte at its offset.
func firstBit(f *cc.Field) int64 { return 8*f.AccessBytes() - int64(f.OffsetBits()) - f.ValueBits() }

func (l *lowerer) checkMembers(at cc.Node, t cc.Type) {
	r, ok := t.(record)
	for i := 0; ok && i < r.NumFields(); i++ {
		switch f := r.FieldByIndex(i); {
		case f == nil:
		case isVariable(f.Type()):
			l.fail(at, "a member of a structure cannot have a variable size")
		case f.IsBitfield() && f.ValueBits() > 8*f.Type().Size():
			l.fail(at, "the bit-field %s is wider than its type", f.Name())
		}
	}
}

// lengthOf returns an array's length, as it was when its declaration was reached.
func (l *lowerer) lengthOf(a *cc.ArrayType) ir.Value {
	if !a.IsVLA() {
		return ir.Word(a.Len())
	}
	e := a.SizeExpression()
	if _, known := l.lengths[e]; !known {
		l.lengths[e] = l.Copy(l.convert(e, l.expr(e), l.ast.UInt).low, false)
	}
	return l.lengths[e]
}

// fixLengths evaluates the lengths of the variable length arrays in a declared type.
func (l *lowerer) fixLengths(t cc.Type) {
	switch t := t.(type) {
	case *cc.ArrayType:
		if t.IsVLA() && t.SizeExpression() != nil {
			l.lengthOf(t)
		}
		l.fixLengths(t.Elem())
	case *cc.PointerType:
		l.fixLengths(t.Elem())
	}
}
