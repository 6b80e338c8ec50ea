package cexpr

import (
	"cmp"
	"errors"
	"fmt"

	"aviion/internal/debuginfo"
)

var errDivision = errors.New("division by zero")

func addressOf(v Value) (Value, error) {
	switch {
	case v.Err != nil:
		return v, v.Err
	case !v.InMemory || v.bits != 0:
		return v, errors.New("only an object in memory has an address")
	}
	return v.pointer(v.Type), nil
}

// repeat is gdb's @: an array that starts with an object.
func repeat(first, count Value) (Value, error) {
	n, err := count.Int()
	switch {
	case err != nil:
		return first, err
	case !first.InMemory || first.bits != 0:
		return first, errors.New("the left side of @ must be an object in memory")
	case n < 1 || n >= 1<<32 || n*int64(first.Extent()) >= 1<<32:
		return first, fmt.Errorf("%d is not a possible length for an array", n)
	}
	return first.part(debuginfo.ArrayOf(first.Type, uint32(n)), 0), nil
}

func isComparison(operator string) bool {
	return precedence(operator) == precedence("==") || precedence(operator) == precedence("<")
}

// operate applies a binary operator, with C's conversions.
func operate(operator string, a, b Value) (Value, error) {
	a, b = a.decay(), b.decay()
	switch {
	case !a.isScalar() || !b.isScalar():
		return a, fmt.Errorf("%s cannot be applied to values of types %v and %v", operator, a.Type, b.Type)
	case a.Kind() == debuginfo.Float || b.Kind() == debuginfo.Float:
		return operateOnFloats(operator, a, b)
	}
	x, errA := a.Int()
	y, errB := b.Int()
	if err := cmp.Or(errA, errB); err != nil {
		return a, err
	}
	switch first, second := a.Kind() == debuginfo.Pointer, b.Kind() == debuginfo.Pointer; {
	case operator == "-" && first && second:
		return Number(Int(), int64(int32(x-y))/a.stride()), nil
	case operator == "-" && first:
		return Number(a.Type, x-y*a.stride()).In(a.Memory), nil
	case operator == "+" && first && !second:
		return Number(a.Type, x+y*a.stride()).In(a.Memory), nil
	case operator == "+" && second && !first:
		return Number(b.Type, y+x*b.stride()).In(b.Memory), nil
	}
	t := a.promoted()
	if other := b.promoted(); operator != "<<" && operator != ">>" {
		if other.Size > t.Size || other.Size == t.Size && !other.Signed {
			t = other
		}
		x, y = extend(Number(t, x).Data, t.Signed), extend(Number(t, y).Data, t.Signed)
	}
	if y == 0 && (operator == "/" || operator == "%") {
		return Number(t, 0), errDivision
	} else if t.Signed {
		return operateOnIntegers(operator, t, x, y).In(a.Memory), nil
	}
	return operateOnIntegers(operator, t, uint64(x), uint64(y)).In(a.Memory), nil
}

// stride returns the size of what a pointer points to. As in GNU C, void takes one byte.
func (v Value) stride() int64 { return int64(max(v.Type.Underlying().Elem.Sizeof(), 1)) }

// promoted returns the type that C's integer promotions give.
func (v Value) promoted() *Type {
	switch t := v.Type.Underlying(); {
	case t.Size < 4, t.Kind == debuginfo.Enum, v.bits > 0 && v.bits < 32:
		return Int()
	case t.Kind == debuginfo.Pointer:
		return Unsigned()
	default:
		return t
	}
}

func operateOnIntegers[T int64 | uint64](operator string, t *Type, x, y T) Value {
	if isComparison(operator) {
		return compare(operator, x, y)
	}
	switch operator {
	case "%":
		x %= y
	case "&":
		x &= y
	case "|":
		x |= y
	case "^":
		x ^= y
	case "<<":
		x <<= uint64(y)
	case ">>":
		x >>= uint64(y)
	default:
		x = calculate(operator, x, y)
	}
	return Number(t, int64(x))
}

func operateOnFloats(operator string, a, b Value) (Value, error) {
	x, errA := a.Float()
	y, errB := b.Float()
	t := a.Type
	if a.Kind() != debuginfo.Float || b.Kind() == debuginfo.Float && b.Extent() > a.Extent() {
		t = b.Type
	}
	switch {
	case isComparison(operator):
		return compare(operator, x, y), cmp.Or(errA, errB)
	case operator == "+" || operator == "-" || operator == "*" || operator == "/":
		return floating(t, calculate(operator, x, y)), cmp.Or(errA, errB)
	default:
		return a, fmt.Errorf("%s needs integers", operator)
	}
}

func calculate[T int64 | uint64 | float64](operator string, x, y T) T {
	switch operator {
	case "+":
		return x + y
	case "-":
		return x - y
	case "*":
		return x * y
	default:
		return x / y
	}
}

func compare[T int64 | uint64 | float64](operator string, x, y T) Value {
	switch operator {
	case "==":
		return truth(x == y)
	case "!=":
		return truth(x != y)
	case "<":
		return truth(x < y)
	case "<=":
		return truth(x <= y)
	case ">":
		return truth(x > y)
	default:
		return truth(x >= y)
	}
}
