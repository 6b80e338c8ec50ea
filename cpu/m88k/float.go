package m88k

import (
	"aviion/cpu/m88k/ieee"
	"aviion/cpu/m88k/isa"
)

// The causes of a precise exception, as the FPECR shows them. Its low three
// bits are the imprecise ones.
const (
	FloatConversionOverflow = 1 << 7
	FloatUnimplemented      = 1 << 6
	FloatPrivilege          = 1 << 5
	FloatReservedOperand    = 1 << 4
	FloatDivideByZero       = 1 << 3
	FloatUnderflow          = 1 << 2
	FloatOverflow           = 1 << 1
	FloatInexact            = 1 << 0
)

func roundingMode(fpcr uint32) ieee.Mode { return ieee.Mode(fpcr >> 14 & 3) }

func format(double bool) ieee.Format {
	if double {
		return ieee.Double()
	}
	return ieee.Single()
}

func toInteger(o isa.Op) bool { return o == isa.Int || o == isa.Nint || o == isa.Trnc }

func floatSources(in isa.Instruction, r *[32]uint32) (a, b ieee.Number) {
	source := func(n uint8, double isa.Variant) ieee.Number {
		return ieee.Unpack(format(in.Is(double)), readSource(r, n, in.Is(double)))
	}
	switch {
	case in.Op == isa.Flt:
		return a, ieee.FromInt(int32(r[in.S2()]))
	case toInteger(in.Op):
		return a, source(in.S2(), isa.DoubleS2)
	default:
		return source(in.S1(), isa.DoubleS1), source(in.S2(), isa.DoubleS2)
	}
}

// floatResult is IEEE 754's answer to an instruction.
type floatResult struct {
	bits  uint64
	flags ieee.Flags
	exact ieee.Number // before rounding; zero unless the result is a float
}

func calculate(in isa.Instruction, a, b ieee.Number, mode ieee.Mode) (r floatResult) {
	switch in.Op {
	case isa.Fadd:
		r.exact, r.flags = ieee.Add(a, b, mode)
	case isa.Fsub:
		r.exact, r.flags = ieee.Subtract(a, b, mode)
	case isa.Fmul:
		r.exact, r.flags = ieee.Multiply(a, b)
	case isa.Fdiv:
		r.exact, r.flags = ieee.Divide(a, b)
	case isa.Flt:
		r.exact = b
	case isa.Fcmp:
		return floatCompare(a, b)
	case isa.Nint:
		return convert(b, ieee.ToNearest)
	case isa.Trnc:
		return convert(b, ieee.ToZero)
	default:
		return convert(b, mode)
	}
	bits, flags := r.exact.Pack(format(in.Is(isa.DoubleD)), mode)
	r.bits, r.flags = bits, r.flags|flags
	return r
}

func convert(n ieee.Number, mode ieee.Mode) floatResult {
	value, flags := n.Int(mode)
	return floatResult{bits: uint64(uint32(value)), flags: flags}
}

// The bits that fcmp has beside eq to ge. The last four place S1 against the
// range from 0 to S2.
const (
	bitUnordered   = 1 << 0
	bitOrdered     = 1 << 1
	bitOutside     = 1 << 8
	bitInsideOrOn  = 1 << 9
	bitInside      = 1 << 10
	bitOutsideOrOn = 1 << 11
)

func floatCompare(a, b ieee.Number) floatResult {
	order, ordered, flags := ieee.Compare(a, b)
	if !ordered {
		return floatResult{bits: bitUnordered | bitNE, flags: flags}
	}
	signA, _, _ := ieee.Compare(a, ieee.Number{})
	signB, _, _ := ieee.Compare(b, ieee.Number{})
	return floatResult{bits: uint64(orderBits(order, signA, signB))}
}

// orderBits is fcmp's result, given the signs of S1 - S2, of S1 and of S2.
func orderBits(order, signA, signB int) uint32 {
	result := [4]uint32{bitNE | bitLT | bitLE, bitEQ | bitLE | bitGE, bitNE | bitGT | bitGE}[(order+1)&3] | bitOrdered
	switch {
	case signB < 0:
		return result
	case signA < 0 || order > 0:
		return result | bitOutside | bitOutsideOrOn
	case signA == 0 || order == 0:
		return result | bitInsideOrOn | bitOutsideOrOn
	default:
		return result | bitInsideOrOn | bitInside
	}
}

// float executes a floating-point instruction, or raises an exception in the
// cases that the chip leaves to software.
func (c *CPU) float(in isa.Instruction) Vector {
	a, b := floatSources(in, c.r.general())
	switch {
	case c.psr&SFD1 != 0 || in.D() == 0:
		return c.preciseTrap(in, FloatUnimplemented)
	case a.Reserved() || b.Reserved():
		return c.preciseTrap(in, FloatReservedOperand)
	case in.Op == isa.Fdiv && b.IsZero():
		return c.preciseTrap(in, FloatDivideByZero)
	case toInteger(in.Op) && b.Exponent >= 30:
		return c.preciseTrap(in, FloatConversionOverflow)
	}

	mode, f := roundingMode(c.fpcr), format(in.Is(isa.DoubleD))
	result := calculate(in, a, b, mode)
	rounded, flags := ieee.Rounded{Significand: result.bits << 11}, result.flags
	if !result.exact.IsZero() {
		rounded = result.exact.Round(f, mode)
		flags = rounded.Exceptions(f)
	}
	if flags == ieee.Inexact {
		c.fpsr |= uint32(ieee.Inexact)
	}
	if flags&(ieee.Overflow|ieee.Underflow|ieee.Flags(c.fpcr)) != 0 {
		return c.impreciseTrap(in, flags, result.exact.Negative, rounded)
	}
	writeResult(c.r.general(), in, result.bits)
	return none
}

// preciseTrap leaves the instruction and its operands for the handler.
func (c *CPU) preciseTrap(in isa.Instruction, cause uint32) Vector {
	c.fcr[FPECR], c.fcr[FPPT] = cause, in.Word&0xffe0|uint32(in.D())
	c.fcr[FPHS1], c.fcr[FPLS1] = c.trapOperand(in.S1(), in.Is(isa.DoubleS1))
	c.fcr[FPHS2], c.fcr[FPLS2] = c.trapOperand(in.S2(), in.Is(isa.DoubleS2))
	if in.Op == isa.Flt {
		c.fcr[FPHS2], c.fcr[FPLS2] = 0, c.r[in.S2()]
	}
	return FloatPrecise
}

// trapOperand returns an operand in a double's layout. A single is not
// rebiased: its exponent is only sign-extended.
func (c *CPU) trapOperand(n uint8, double bool) (high, low uint32) {
	word := c.r[n]
	if double {
		return word, c.r[(n+1)%32]
	}
	return word&(1<<31) | uint32(int32(word<<1)>>3)>>1, word << 29
}

// impreciseTrap leaves the rounded result, with its exponent unbounded, for the
// handler to write. An integer result is in the FPRL.
func (c *CPU) impreciseTrap(in isa.Instruction, flags ieee.Flags, negative bool, r ieee.Rounded) Vector {
	bit := func(set bool, n int) uint32 {
		if set {
			return 1 << n
		}
		return 0
	}
	c.fcr[FPECR] = uint32(flags)
	c.fcr[FPRH] = bit(negative, 31) | uint32(roundingMode(c.fpcr))<<29 | uint32(r.Lost)<<26 | bit(r.AddedOne, 25) | uint32(r.Significand>>43)
	c.fcr[FPRL] = uint32(r.Significand >> 11)
	c.fcr[FPIT] = uint32(r.Exponent-1)<<20 | in.Word&0xf800 | bit(in.Is(isa.DoubleD), 10) | c.fpcr&31<<5 | uint32(in.D())
	return FloatImprecise
}
