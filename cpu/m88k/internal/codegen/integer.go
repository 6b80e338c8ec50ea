package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
)

var allOnes = emit.Imm(1<<32 - 1)

func (c *compiler) integer() {
	switch in := c.in; in.Op {
	case isa.Lda:
		c.write(in.D(), c.effectiveAddress(c.workspace(in.D(), t0)))
	case isa.And, isa.Mask:
		c.binary(emit.And)
	case isa.Or:
		c.binary(emit.Or)
	case isa.Xor:
		c.binary(emit.Xor)
	case isa.Cmp:
		c.compare()
	case isa.Mul:
		c.checkUnit()
		c.binary(emit.Mul)
	case isa.Div, isa.Divu:
		c.divide()
	default:
		c.addOrSubtract()
	}
}

// binary is an operation that cannot fail, and for which the flags do not
// matter. It does not use T0.
func (c *compiler) binary(op emit.Op) {
	d, a, b := c.in.D(), c.source(c.in.S1()), c.second()
	if d == 0 {
		return
	}
	if c.in.Is(isa.Complement) {
		b = c.complement(b)
	}
	if op == emit.Sub && b.Kind == emit.Constant {
		op, b = emit.Add, emit.Imm(-uint32(b.Value))
	}
	if op.Commutes() && a.Kind == emit.Constant {
		a, b = b, a
	}
	switch {
	case a.Kind == emit.Constant && b.Kind == emit.Constant:
		x, y := uint32(a.Value), uint32(b.Value)
		c.write(d, emit.Imm([...]uint32{emit.Add: x + y, emit.And: x & y, emit.Or: x | y, emit.Xor: x ^ y, emit.Mul: x * y}[op]))
	case b == zero && op != emit.And && op != emit.Mul:
		c.write(d, a)
	default:
		c.Binary(op, c.place(d), a, b)
		c.changed(d)
	}
}

// complement returns a value with its bits inverted. It uses T1.
func (c *compiler) complement(value emit.Operand) emit.Operand {
	if value.Kind == emit.Constant {
		return emit.Imm(^uint32(value.Value))
	}
	c.Binary(emit.Xor, t1, value, allOnes)
	return t1
}

func (c *compiler) addOrSubtract() {
	in := c.in
	subtracts, signed := in.Op == isa.Sub || in.Op == isa.Subu, in.Op == isa.Add || in.Op == isa.Sub
	op, checked := emit.Add, emit.AddFlags
	if subtracts {
		op, checked = emit.Sub, emit.SubFlags
	}
	switch carries := in.Is(isa.CarryIn | isa.CarryOut); {
	case signed && carries:
		c.callGo()
		if in.D() != 0 {
			c.changed(in.D())
		}
	case signed:
		c.Binary(checked, t0, c.place(in.S1()), c.second())
		c.JumpIf(emit.Overflow, c.bailout())
		c.write(in.D(), t0)
	case carries:
		c.addWithCarry(subtracts)
	default:
		c.binary(op)
	}
}

// addWithCarry adds in 64 bits, so the carry is bit 32. The 88100 subtracts by
// adding the complement and a carry.
func (c *compiler) addWithCarry(subtracts bool) {
	psr, sum, b := field(c.Generator, c.cpu.PSR), t0.Wide(), c.second()
	if subtracts {
		b = c.complement(b)
	}
	c.Move(t1, b)
	c.Move(t0, c.source(c.in.S1()))
	c.Binary(emit.Add, sum, sum, t1.Wide())
	if c.in.Is(isa.CarryIn) {
		c.Binary(emit.ShiftRight, t1, psr, emit.Imm(psrCarryBit))
		c.Binary(emit.And, t1, t1, emit.Imm(1))
		c.Binary(emit.Add, sum, sum, t1.Wide())
	} else if subtracts {
		c.Binary(emit.Add, sum, sum, emit.Imm(1))
	}
	c.write(c.in.D(), t0)
	if c.in.Is(isa.CarryOut) {
		c.Binary(emit.ShiftRight, sum, sum, emit.Imm(32-psrCarryBit))
		c.Binary(emit.Xor, t0, t0, psr)
		c.Binary(emit.And, t0, t0, emit.Imm(1<<psrCarryBit))
		c.Binary(emit.Xor, psr, psr, t0)
	}
}

// checkUnit exits if SFD1 is set.
func (c *compiler) checkUnit() {
	if !c.unitChecked {
		c.Test(field(c.Generator, c.cpu.PSR), psrSFD1)
		c.JumpIf(emit.NotEqual, c.bailout())
		c.unitChecked = true
	}
}

func (c *compiler) divide() {
	c.checkUnit()
	bailout := c.bailout()
	c.Move(t0, c.source(c.in.S1()))
	c.Move(t1, c.second())
	c.Compare(t1, zero)
	if c.in.Op == isa.Div {
		c.JumpIf(emit.LessOrEqual, bailout)
		c.Compare(t0, zero)
		c.JumpIf(emit.Less, bailout)
	} else {
		c.JumpIf(emit.Equal, bailout)
	}
	c.Binary(emit.Divide, t0, t0, t1)
	c.write(c.in.D(), t0)
}

func (c *compiler) bitField() {
	switch b := c.second(); {
	case c.in.D() == 0:
	case c.in.Op == isa.Ff0 || c.in.Op == isa.Ff1:
		if c.in.Op == isa.Ff0 {
			b = c.complement(b)
		}
		c.Move(t0, b)
		c.HighestOne()
		c.write(c.in.D(), t0)
	case b.Kind == emit.Constant:
		c.constantField(uint32(b.Value))
	case c.in.Op == isa.Clr || c.in.Op == isa.Set || c.in.Op == isa.Rot:
		c.variableField(b)
		c.write(c.in.D(), t0)
	default:
		c.variableShift(b)
	}
}

// variableShift is for mak, ext and extu with the field in a register. Its width
// is nearly always 0, which makes them shifts.
func (c *compiler) variableShift(spec emit.Operand) {
	done := c.NewLabel()
	c.Move(t1, spec)
	c.Test(t1, 31<<5)
	c.JumpIf(emit.NotEqual, c.outOfLine(func() {
		c.variableField(spec)
		c.Jump(done)
	}))
	c.Move(t0, c.source(c.in.S1()))
	c.Binary([...]emit.Op{isa.Mak: emit.ShiftLeft, isa.Ext: emit.ShiftRightSigned, isa.Extu: emit.ShiftRight}[c.in.Op], t0, t0, t1)
	c.Bind(done)
	c.write(c.in.D(), t0)
}

// constantField does not use T0.
func (c *compiler) constantField(spec uint32) {
	offset, spare := spec%32, -(spec>>5)%32
	ones, work, value := ^uint32(0)>>spare, c.workspace(c.in.D(), t1), c.place(c.in.S1())
	apply := func(op emit.Op, constant uint32) {
		if constant != 0 || op == emit.And {
			c.Binary(op, work, value, emit.Imm(constant))
			value = work
		}
	}
	cutOff := offset >= spare // the field reaches bit 31
	switch c.in.Op {
	case isa.Clr:
		apply(emit.And, ^(ones << offset))
	case isa.Set:
		apply(emit.Or, ones<<offset)
	case isa.Rot:
		apply(emit.RotateRight, offset)
	case isa.Mak:
		apply(emit.ShiftLeft, offset)
		if !cutOff {
			apply(emit.And, ones<<offset)
		}
	case isa.Extu:
		apply(emit.ShiftRight, offset)
		if !cutOff {
			apply(emit.And, ones)
		}
	default:
		apply(emit.ShiftLeft, spare-min(offset, spare))
		apply(emit.ShiftRightSigned, max(offset, spare))
	}
	c.write(c.in.D(), value)
}

// variableField puts in T0 the result for a width and an offset in a register.
func (c *compiler) variableField(spec emit.Operand) {
	o, value := c.in.Op, c.place(c.in.S1())
	shift := func(op emit.Op) { c.Binary(op, t0, t0, t1) }
	countSpare := func() { // 32 less the width
		c.Binary(emit.ShiftRight, t1, t1, emit.Imm(5))
		c.Binary(emit.Xor, t1, t1, allOnes)
		c.Binary(emit.Add, t1, t1, emit.Imm(1))
	}
	c.Move(t1, spec)
	if o == isa.Rot || o == isa.Ext {
		c.Move(t0, value)
	} else {
		countSpare()
		c.Move(t0, allOnes)
		shift(emit.ShiftRight)
		c.Move(t1, spec)
	}

	switch o {
	case isa.Rot:
		shift(emit.RotateRight)
	case isa.Ext:
		shift(emit.ShiftRightSigned)
		countSpare()
		shift(emit.ShiftLeft)
		shift(emit.ShiftRightSigned)
	case isa.Extu:
		shift(emit.ShiftLeft)
		c.Binary(emit.And, t0, t0, value)
		shift(emit.ShiftRight)
	case isa.Mak:
		c.Binary(emit.And, t0, t0, value)
		shift(emit.ShiftLeft)
	case isa.Set:
		shift(emit.ShiftLeft)
		c.Binary(emit.Or, t0, t0, value)
	default:
		shift(emit.ShiftLeft)
		c.Binary(emit.Xor, t0, t0, allOnes)
		c.Binary(emit.And, t0, t0, value)
	}
}
