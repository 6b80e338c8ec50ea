package amd64

import (
	"aviion/cpu/m88k/isa"
)

const (
	psrCarryBit = 28
	psrSFD1     = 1 << 3
)

func (c *compiler) integer() {
	switch in := c.in; in.Op {
	case isa.Lda:
		work := c.workspace(in.D())
		c.effectiveAddress(work)
		c.write(in.D(), reg(work))
	case isa.And, isa.Mask:
		c.binary(and)
	case isa.Or:
		c.binary(or)
	case isa.Xor:
		c.binary(xor)
	case isa.Cmp:
		c.compare()
	case isa.Mul:
		c.multiply()
	case isa.Div, isa.Divu:
		c.divide()
	default:
		c.addOrSubtract()
	}
}

// binary is an operation that cannot fail, and for which the flags do not matter.
func (c *compiler) binary(o arithmetic) {
	d, a, b := c.in.D(), c.source(c.in.S1()), c.second()
	if d == 0 {
		return
	}
	if c.in.Is(isa.Complement) {
		c.mov(reg(rcx), b)
		b = reg(rcx)
		c.unary(not, b)
	}
	if o == sub && b.kind == constant {
		o, b.value = add, -b.value
	}
	if o != sub && (a == imm(0) || b == c.place(d)) {
		a, b = b, a
	}

	work := reg(c.workspace(d))
	switch {
	case b == imm(0) && o != and:
		work = a
	case a == c.place(d):
		work = a
		c.arithmetic(o, work, b)
	case o == add && a.kind == inRegister && b.kind == constant:
		c.op(lea, work.base, mem(a.base, b.value))
	case o == add && a.kind == inRegister && b.kind == inRegister:
		c.op(lea, work.base, indexed(a.base, b.base, 0, 0))
	default:
		if b == work {
			work = reg(rax)
		}
		c.mov(work, a)
		c.arithmetic(o, work, b)
	}
	c.write(d, work)
}

func (c *compiler) addOrSubtract() {
	in := c.in
	subtracts, signed := in.Op == isa.Sub || in.Op == isa.Subu, in.Op == isa.Add || in.Op == isa.Sub
	o, withCarry := add, adc
	if subtracts {
		o, withCarry = sub, sbb
	}
	if !signed && !in.Is(isa.CarryIn|isa.CarryOut) {
		c.binary(o)
		return
	}

	// After a subtraction the host's carry means a borrow, and the 88100's means none.
	c.mov(reg(rax), c.source(in.S1()))
	if in.Is(isa.CarryIn) {
		c.unary(btConst, field(offsetPSR))
		c.bytes(psrCarryBit)
		o = withCarry
		if subtracts {
			c.complementCarry()
		}
	}
	c.arithmetic(o, reg(rax), c.second())
	if signed {
		c.jumpIf(overflow, c.exit())
	}
	c.write(in.D(), reg(rax))
	if in.Is(isa.CarryOut) {
		if subtracts {
			c.complementCarry()
		}
		c.arithmetic(sbb, reg(rcx), reg(rcx))
		c.arithmetic(xor, reg(rcx), field(offsetPSR))
		c.arithmetic(and, reg(rcx), imm(1<<psrCarryBit))
		c.arithmetic(xor, field(offsetPSR), reg(rcx))
	}
}

// checkUnit exits if SFD1 is set. No translated instruction can set it.
func (c *compiler) checkUnit() {
	if !c.unitChecked && !c.floatChecked {
		c.testByte(field(offsetPSR), psrSFD1)
		c.jumpIf(notEqual, c.exit())
		c.unitChecked = true
	}
}

func (c *compiler) multiply() {
	c.checkUnit()
	a, b, work := c.place(c.in.S1()), c.second(), c.workspace(c.in.D())
	if b.kind == constant {
		c.op(imulConst, work, a)
		c.word(uint32(b.value))
	} else {
		if b == reg(work) {
			a, b = b, a
		}
		c.mov(reg(work), a)
		c.op(imul, work, b)
	}
	c.write(c.in.D(), reg(work))
}

func (c *compiler) divide() {
	c.checkUnit()
	bailout := c.exit()
	c.mov(reg(rax), c.source(c.in.S1()))
	c.mov(reg(rcx), c.second())
	c.op(test, rcx, reg(rcx))
	if c.in.Op == isa.Div {
		c.jumpIf(lessOrEqual, bailout)
		c.op(test, rax, reg(rax))
		c.jumpIf(less, bailout)
	} else {
		c.jumpIf(equal, bailout)
	}
	c.mov(field(offsetScratch), reg(rdx))
	c.arithmetic(xor, reg(rdx), reg(rdx))
	c.unary(div, reg(rcx))
	c.mov(reg(rdx), field(offsetScratch))
	c.write(c.in.D(), reg(rax))
}

func (c *compiler) bitField() {
	switch b := c.second(); {
	case c.in.D() == 0:
	case c.in.Op == isa.Ff0 || c.in.Op == isa.Ff1:
		c.mov(reg(rax), b)
		if c.in.Op == isa.Ff0 {
			c.unary(not, reg(rax))
		}
		c.mov(reg(rcx), imm(32))
		c.op(bsr, rax, reg(rax))
		c.op(cmov|opcode(equal), rax, reg(rcx))
		c.write(c.in.D(), reg(rax))
	case b.kind == constant:
		c.constantField(uint32(b.value))
	default:
		c.variableField(b)
	}
}

func (c *compiler) constantField(spec uint32) {
	offset, spare := spec%32, -(spec>>5)%32
	ones, work := ^uint32(0)>>spare, reg(c.workspace(c.in.D()))
	c.mov(work, c.source(c.in.S1()))
	cutOff := offset >= spare // the field reaches bit 31
	switch c.in.Op {
	case isa.Clr:
		c.arithmetic(and, work, imm(^(ones << offset)))
	case isa.Set:
		c.arithmetic(or, work, imm(ones<<offset))
	case isa.Rot:
		c.shift(ror, work, offset)
	case isa.Mak:
		c.shift(shl, work, offset)
		if !cutOff {
			c.arithmetic(and, work, imm(ones<<offset))
		}
	case isa.Extu:
		c.shift(shr, work, offset)
		if !cutOff {
			c.arithmetic(and, work, imm(ones))
		}
	default:
		c.shift(shl, work, spare-min(offset, spare))
		c.shift(sar, work, max(offset, spare))
	}
	c.write(c.in.D(), work)
}

func (c *compiler) variableField(spec operand) {
	o, value, work := c.in.Op, c.source(c.in.S1()), reg(rax)
	spareToCL := func() {
		c.shift(shr, reg(rcx), 5)
		c.unary(neg, reg(rcx))
	}
	c.mov(reg(rcx), spec)
	if o == isa.Rot || o == isa.Ext {
		c.mov(work, value)
	} else {
		spareToCL()
		c.mov(work, imm(1<<32-1))
		c.shiftByCL(shr, work)
		c.mov(reg(rcx), spec)
	}

	switch o {
	case isa.Rot:
		c.shiftByCL(ror, work)
	case isa.Ext:
		c.shiftByCL(sar, work)
		spareToCL()
		c.shiftByCL(shl, work)
		c.shiftByCL(sar, work)
	case isa.Extu:
		c.shiftByCL(shl, work)
		c.arithmetic(and, work, value)
		c.shiftByCL(shr, work)
	case isa.Mak:
		c.arithmetic(and, work, value)
		c.shiftByCL(shl, work)
	case isa.Set:
		c.shiftByCL(shl, work)
		c.arithmetic(or, work, value)
	default:
		c.shiftByCL(shl, work)
		c.unary(not, work)
		c.arithmetic(and, work, value)
	}
	c.write(c.in.D(), work)
}
