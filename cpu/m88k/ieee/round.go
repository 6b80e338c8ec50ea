package ieee

import "math"

// Rounded is a finite number rounded to a format's precision but not limited to
// its range. That is the form in which the 88100 leaves a result when it traps.
type Rounded struct {
	Exponent    int
	Significand uint64 // with its hidden bit at the top
	Lost        uint8  // the guard, round and sticky bits, in that order
	AddedOne    bool
}

// Round rounds a finite number to the precision of f.
func (n Number) Round(f Format, mode Mode) Rounded {
	kept, lost, addedOne := n.roundOff(63-f.fraction, mode)
	r := Rounded{Exponent: n.Exponent, Significand: kept << (63 - f.fraction), Lost: lost, AddedOne: addedOne}
	if kept>>(f.fraction+1) != 0 {
		r.Exponent, r.Significand = n.Exponent+1, 1<<63
	}
	return r
}

// Exceptions returns the exceptions that r raises in format f: inexact,
// overflow or underflow.
func (r Rounded) Exceptions(f Format) (flags Flags) {
	if r.Lost != 0 {
		flags = Inexact
	}
	switch {
	case r.Exponent > f.bias():
		flags |= Overflow
	case r.Exponent < 1-f.bias():
		flags |= Underflow
	}
	return flags
}

// roundOff rounds off the low bits of the significand. low must be at least 3.
func (n Number) roundOff(low uint, mode Mode) (kept uint64, lost uint8, addedOne bool) {
	wide := shiftSticky(n.significand, low-3)
	kept, lost = wide>>3, uint8(wide&7)
	if mode == ToNearest {
		addedOne = lost > 4 || lost == 4 && kept&1 != 0
	} else {
		addedOne = lost != 0 && n.roundsOutward(mode)
	}
	if addedOne {
		kept++
	}
	return kept, lost, addedOne
}

func (n Number) roundsOutward(mode Mode) bool {
	return mode == ToMinusInfinity && n.Negative || mode == ToPlusInfinity && !n.Negative
}

// Pack rounds n and returns its bits. A result underflows if it is inexact and
// tiny after rounding.
func (n Number) Pack(f Format, mode Mode) (uint64, Flags) {
	var sign uint64
	if n.Negative {
		sign = 1 << (f.fraction + f.exponent)
	}
	infinity := uint64(1<<f.exponent-1) << f.fraction
	switch n.class {
	case zero:
		return sign, 0
	case infinite, quietNaN, signallingNaN:
		return sign | infinity | n.significand>>(63-f.fraction), 0
	}

	r := n.Round(f, mode)
	switch flags := r.Exceptions(f); {
	case flags&Overflow != 0 && (mode == ToNearest || n.roundsOutward(mode)):
		return sign | infinity, Overflow | Inexact
	case flags&Overflow != 0:
		return sign | (infinity - 1), Overflow | Inexact
	case flags&Underflow != 0:
		kept, lost, _ := n.roundOff(63-f.fraction+uint(1-f.bias()-n.Exponent), mode)
		if lost == 0 {
			return sign | kept, 0
		}
		return sign | kept, Underflow | Inexact
	default:
		return sign | uint64(r.Exponent+f.bias())<<f.fraction | r.Significand<<1>>(64-f.fraction), flags
	}
}

// Int rounds n to an integer. One that does not fit is invalid and saturates;
// a NaN gives the greatest.
func (n Number) Int(mode Mode) (int32, Flags) {
	magnitude, lost := uint64(1<<32), uint8(0)
	if n.class <= finite && n.Exponent < 32 {
		magnitude, lost, _ = n.roundOff(uint(63-n.Exponent), mode)
	}
	value := int64(magnitude)
	if n.Negative && !n.IsNaN() {
		value = -value
	}
	switch fitted := min(max(value, math.MinInt32), math.MaxInt32); {
	case fitted != value:
		return int32(fitted), Invalid
	case lost != 0:
		return int32(value), Inexact
	default:
		return int32(value), 0
	}
}
