package m88k

import (
	"math"

	"aviion/cpu/m88k/ieee"
	"aviion/cpu/m88k/isa"
)

// hostFloat runs a floating-point op with the host's arithmetic. It reports
// false, and changes nothing, unless that is sure to match the chip: the
// operands and result are normal or zero, rounding is to nearest, and the
// inexact flag is already set with its trap off, so that inexactness need not
// be detected.
func (c *CPU) hostFloat(o *op) bool {
	if !c.plainFloat() || ieee.Flags(c.fpsr)&ieee.Inexact == 0 {
		return false
	}
	operation, variant := isa.Op(o.constant), isa.Variant(o.extra)
	d, s1, s2 := o.d, o.s1, o.s2
	if operation == isa.Flt {
		return c.setFloat(d, variant, float64(int32(c.r[s2])))
	}
	b, ok := c.normalOperand(s2, variant&isa.DoubleS2 != 0)
	if !ok {
		return false
	}
	if toInteger(operation) {
		if math.Abs(b) >= 1<<30 {
			return false
		}
		if operation != isa.Trnc {
			b = math.RoundToEven(b)
		}
		c.r[d] = uint32(int32(b))
		return true
	}
	a, ok := c.normalOperand(s1, variant&isa.DoubleS1 != 0)
	if !ok {
		return false
	}

	var result float64
	var exactlyZero bool
	switch operation {
	case isa.Fadd:
		result, exactlyZero = a+b, a == -b
	case isa.Fsub:
		result, exactlyZero = a-b, a == b
	case isa.Fmul:
		result, exactlyZero = a*b, a == 0 || b == 0
	case isa.Fdiv:
		result, exactlyZero = a/b, a == 0
	default:
		c.r[d] = orderBits(order(a, b), order(a, 0), order(b, 0))
		return true
	}
	return (result != 0 || exactlyZero) && c.setFloat(d, variant, result)
}

// plainFloat reports whether the unit is on, rounds to nearest, and does not
// trap an inexact result.
func (c *CPU) plainFloat() bool {
	return c.psr&SFD1 == 0 && roundingMode(c.fpcr) == ieee.ToNearest && ieee.Flags(c.fpcr)&ieee.Inexact == 0
}

// normalOperand reads an operand, and reports whether it is normal or zero.
func (c *CPU) normalOperand(n uint8, double bool) (float64, bool) {
	high := c.r[n%32]
	if double {
		bits := uint64(high)<<32 | uint64(c.r[(n+1)%32])
		return math.Float64frombits(bits), high>>20&0x7ff-1 < 0x7fe || bits<<1 == 0
	}
	return float64(math.Float32frombits(high)), high>>23&0xff-1 < 0xfe || high<<1 == 0
}

// setFloat writes a result that is zero or well inside the normal range. It
// refuses the smallest exponent, because the host may have rounded a denormal
// up to it.
func (c *CPU) setFloat(d uint8, variant isa.Variant, value float64) bool {
	bits := math.Float64bits(value)
	exponent := bits >> 52 & 0x7ff
	if variant&isa.DoubleD != 0 {
		if exponent-2 >= 0x7fd && value != 0 {
			return false
		}
		c.r[d%32], c.r[(d+1)%32], c.r[0] = uint32(bits>>32), uint32(bits), 0
		return true
	}
	// Double rounding is wrong only if the double is exactly halfway between two
	// singles.
	const minExponent, maxExponent, below, halfway = 1023 - 126, 1023 + 126, 1<<29 - 1, 1 << 28
	if value != 0 && (exponent < minExponent || exponent > maxExponent) {
		return false
	}
	if bits&below == halfway && variant&(isa.DoubleS1|isa.DoubleS2) != 0 {
		return false
	}
	c.r[d%32] = math.Float32bits(float32(value))
	return true
}

// order is cmp.Compare for numbers that are not NaN.
func order(a, b float64) (sign int) {
	if a > b {
		sign = 1
	}
	if a < b {
		sign = -1
	}
	return sign
}
