package m88k

import (
	"math/bits"

	"aviion/cpu/m88k/isa"
)

// second returns an instruction's second source: rS2 or the constant.
func second(in isa.Instruction, r *[32]uint32) uint32 {
	if in.Is(isa.Immediate) {
		return in.Constant()
	}
	return r[in.S2()]
}

// addOrSubtract executes every form of add and sub, including carries and
// overflow.
func (c *CPU) addOrSubtract(in isa.Instruction) Vector {
	a, b, carry := c.r[in.S1()], second(in, c.r.general()), uint32(0)
	if in.Op == isa.Sub || in.Op == isa.Subu {
		b, carry = ^b, 1
	}
	if in.Is(isa.CarryIn) {
		carry = c.psr.carry()
	}
	sum, carry := bits.Add32(a, b, carry)
	if (in.Op == isa.Add || in.Op == isa.Sub) && overflows(a, b, sum) {
		return IntegerOverflow
	}
	if in.Is(isa.CarryOut) {
		c.psr = c.psr.withCarry(carry)
	}
	c.SetRegister(in.D(), sum)
	return none
}

func overflows(a, b, sum uint32) bool { return int32((a^sum)&(b^sum)) < 0 }

func (p PSR) carry() uint32 { return uint32(p / C & 1) }

func (p PSR) withCarry(carry uint32) PSR { return p&^C | PSR(carry)*C }

// multiplyOrDivideException returns the exception for a mul, div or divu that
// interpret did not run.
func (c *CPU) multiplyOrDivideException(in isa.Instruction) Vector {
	if c.psr&SFD1 != 0 {
		return c.preciseTrap(in, FloatUnimplemented)
	}
	return IllegalDivide
}

// The bits of a comparison's result.
const (
	bitEQ = 1 << (iota + 2)
	bitNE
	bitGT
	bitLE
	bitLT
	bitGE
	bitHI
	bitLS
	bitLO
	bitHS
)

// compare is written so that the compiler needs no branch for it.
func compare(a, b uint32) uint32 {
	signed, unsigned := uint32(bitNE|bitGT|bitGE), uint32(bitHI|bitHS)
	if int32(a) < int32(b) {
		signed = bitNE | bitLT | bitLE
	}
	if a < b {
		unsigned = bitLO | bitLS
	}
	result := signed | unsigned
	if a == b {
		result = bitEQ | bitLE | bitGE | bitLS | bitHS
	}
	return result
}

// meets tests a value against the mask of bcnd or tcnd. The mask's bit is
// chosen by the sign, and by whether the other 31 bits are zero.
func meets(value uint32, mask uint8) bool {
	restIsZero := (value&(1<<31-1) - 1) >> 31
	return uint32(mask)>>((value>>31<<1|restIsZero)&3)&1 != 0
}

// fieldOnes returns as many low ones as a width<offset> operand's width.
func fieldOnes(field uint32) uint32 { return ^uint32(0) >> (-(field >> 5) & 31) }

// extract is ext. A field that runs past bit 31 takes its sign from there.
func extract(value, field uint32) uint32 {
	spare := -(field >> 5) & 31
	return uint32(int32(value) >> (field & 31) << spare >> spare)
}

// findOne is ff1.
func findOne(value uint32) uint32 {
	if value == 0 {
		return 32
	}
	return uint32(bits.Len32(value) - 1)
}
