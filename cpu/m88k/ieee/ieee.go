// Package ieee is IEEE 754 arithmetic in integers. Operands of either size are
// unpacked to one form and worked on exactly, so a result is rounded only once.
package ieee

import "math/bits"

// Format is a size of number.
type Format struct {
	fraction, exponent uint // widths in bits
}

// Single returns the 32-bit format.
func Single() Format { return Format{23, 8} }

// Double returns the 64-bit format.
func Double() Format { return Format{52, 11} }

func (f Format) bias() int { return 1<<(f.exponent-1) - 1 }

// Mode is a rounding mode, numbered as in the FPCR.
type Mode uint8

// The modes.
const (
	ToNearest Mode = iota
	ToZero
	ToMinusInfinity
	ToPlusInfinity
)

// Flags is a set of exceptions, laid out as in the FPSR.
type Flags uint8

// The exceptions.
const (
	Inexact Flags = 1 << iota
	Overflow
	Underflow
	DivideByZero
	Invalid
)

type class uint8

const (
	zero class = iota
	finite
	infinite
	quietNaN
	signallingNaN
)

// Number is an unpacked value, or a result that is yet to be rounded.
type Number struct {
	class    class
	denormal bool
	Negative bool
	// Exponent is the power of two of the significand's top bit.
	Exponent int
	// significand has its top bit set. Its lowest bit is sticky: it stands for
	// all that lies below. A NaN keeps its payload here.
	significand uint64
}

// Unpack reads the bits of a number.
func Unpack(f Format, word uint64) Number {
	n := Number{Negative: word>>(f.fraction+f.exponent)&1 != 0}
	exponent, fraction := int(word>>f.fraction&(1<<f.exponent-1)), word<<(64-f.fraction)>>1
	switch {
	case exponent == 0:
		n = normalised(n.Negative, 1-f.bias(), fraction)
		n.denormal = fraction != 0
	case exponent < 1<<f.exponent-1:
		n.class, n.Exponent, n.significand = finite, exponent-f.bias(), 1<<63|fraction
	case fraction == 0:
		n.class = infinite
	case fraction&quietBit != 0:
		n.class, n.significand = quietNaN, fraction
	default:
		n.class, n.significand = signallingNaN, fraction
	}
	return n
}

const quietBit = 1 << 62

// FromInt converts an integer.
func FromInt(i int32) Number {
	return normalised(i < 0, 63, uint64(max(int64(i), -int64(i))))
}

func normalised(negative bool, exponent int, significand uint64) Number {
	if significand == 0 {
		return Number{Negative: negative}
	}
	shift := bits.LeadingZeros64(significand)
	return Number{class: finite, Negative: negative, Exponent: exponent - shift, significand: significand << shift}
}

// Reserved reports whether n is a NaN, an infinity or a denormal: an operand
// that the 88100 leaves to software.
func (n Number) Reserved() bool { return n.class > finite || n.denormal }

// IsZero reports whether n is a zero of either sign.
func (n Number) IsZero() bool { return n.class == zero }

// IsNaN reports whether n is not a number.
func (n Number) IsNaN() bool { return n.class >= quietNaN }

// shiftSticky shifts right, and keeps in the lowest bit whether any bit fell off.
func shiftSticky(x uint64, by uint) uint64 {
	by = min(by, 64)
	return x>>by | sticky(x<<(64-by))
}

func sticky(x uint64) uint64 { return min(x, 1) }
