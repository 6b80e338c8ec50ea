package ieee

import (
	"cmp"
	"math/bits"
)

func invalid() (Number, Flags) { return Number{class: quietNaN, significand: quietBit}, Invalid }

// propagate returns the first NaN of the two, made quiet.
func propagate(a, b Number) (Number, Flags) {
	var flags Flags
	if a.class == signallingNaN || b.class == signallingNaN {
		flags = Invalid
	}
	if !a.IsNaN() {
		a = b
	}
	a.class, a.significand = quietNaN, a.significand|quietBit
	return a, flags
}

// Add returns a + b. The mode decides only the sign of an exact zero.
func Add(a, b Number, mode Mode) (Number, Flags) {
	if a.IsNaN() || b.IsNaN() {
		return propagate(a, b)
	}
	order := compareMagnitudes(a, b)
	if order < 0 {
		a, b = b, a
	}
	switch cancels := order == 0 && a.Negative != b.Negative; {
	case cancels && a.class == infinite:
		return invalid()
	case cancels:
		return Number{Negative: mode == ToMinusInfinity}, 0
	case a.class == infinite || b.class == zero:
		return a, 0
	}
	large, small := a.significand>>1, shiftSticky(b.significand, uint(a.Exponent-b.Exponent+1))
	if a.Negative != b.Negative {
		small = -small
	}
	return normalised(a.Negative, a.Exponent+1, large+small), 0
}

// Subtract returns a - b.
func Subtract(a, b Number, mode Mode) (Number, Flags) {
	if !b.IsNaN() {
		b.Negative = !b.Negative
	}
	return Add(a, b, mode)
}

// Multiply returns a * b.
func Multiply(a, b Number) (Number, Flags) {
	negative := a.Negative != b.Negative
	switch lower, higher := min(a.class, b.class), max(a.class, b.class); {
	case higher >= quietNaN:
		return propagate(a, b)
	case higher == infinite && lower == zero:
		return invalid()
	case higher == infinite:
		return Number{class: infinite, Negative: negative}, 0
	}
	high, low := bits.Mul64(a.significand, b.significand)
	return normalised(negative, a.Exponent+b.Exponent+1, high|sticky(low)), 0
}

// Divide returns a / b.
func Divide(a, b Number) (Number, Flags) {
	negative := a.Negative != b.Negative
	switch {
	case a.IsNaN() || b.IsNaN():
		return propagate(a, b)
	case a.class == b.class && a.class != finite:
		return invalid()
	case a.class == infinite:
		return Number{class: infinite, Negative: negative}, 0
	case b.class == zero:
		return Number{class: infinite, Negative: negative}, DivideByZero
	case b.class == infinite:
		return Number{Negative: negative}, 0
	}
	quotient, remainder := bits.Div64(a.significand>>1, 0, b.significand)
	return normalised(negative, a.Exponent-b.Exponent, quotient|sticky(remainder)), 0
}

// Compare returns -1, 0 or 1 as a is below, equal to or above b. A NaN is not
// ordered, and is invalid if it signals.
func Compare(a, b Number) (order int, ordered bool, flags Flags) {
	switch {
	case a.IsNaN() || b.IsNaN():
		_, flags = propagate(a, b)
		return 0, false, flags
	case a.class == zero && b.class == zero:
		return 0, true, 0
	case a.Negative != b.Negative:
		order = 1
	default:
		order = compareMagnitudes(a, b)
	}
	if a.Negative {
		order = -order
	}
	return order, true, 0
}

func compareMagnitudes(a, b Number) int {
	return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.Exponent, b.Exponent), cmp.Compare(a.significand, b.significand))
}
