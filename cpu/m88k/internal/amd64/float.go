package amd64

import "aviion/cpu/m88k/isa"

// Floating point is done in doubles, under the same conditions as the
// interpreter's hostFloat. Any other case exits before it has changed anything.

const (
	xmm0        register = 0
	xmm1        register = 1
	firstCached register = 2
	lastCached  register = 14
	xmm15       register = 15
)

// cachedFloats records which xmm registers hold, as a double, a guest value
// that is known to be normal or zero. The guest's registers are always written
// too. Each value has only one possible xmm register, so that paths agree where
// they join.
type cachedFloats [lastCached - firstCached + 1]guestFloat

type guestFloat struct {
	first uint8
	words uint8 // 1 or 2; 0 for none
}

func (h *cachedFloats) invalidate(n uint8) {
	for i, f := range h {
		if n-f.first < f.words {
			h[i] = guestFloat{}
		}
	}
}

func (f guestFloat) home() register {
	return firstCached + register(f.first)%(lastCached-firstCached+1)
}

func (h *cachedFloats) in(x register) *guestFloat { return &h[x-firstCached] }

func (c *compiler) operandOf(n uint8, double isa.Variant) guestFloat {
	if c.in.Is(double) {
		return guestFloat{n, 2}
	}
	return guestFloat{n, 1}
}

// exponent returns the shift and the bias of a value's exponent, once the sign
// is shifted out of its first word.
func (f guestFloat) exponent() (shift, bias uint32) {
	if f.words == 2 {
		return 21, 1023
	}
	return 24, 127
}

func (c *compiler) float() {
	in, bailout := c.in, c.exit()
	if !c.floatChecked {
		c.checkHostFloat(bailout)
	}
	second := c.operandOf(in.S2(), isa.DoubleS2)
	switch in.Op {
	case isa.Flt:
		c.op(xorps, xmm0, reg(xmm0))
		c.op(cvtsi2sd, xmm0, c.place(in.S2()))
		c.floatResult()
	case isa.Int, isa.Nint, isa.Trnc:
		c.toInteger(second, bailout)
	default:
		first := c.operandOf(in.S1(), isa.DoubleS1)
		a, b := c.cachedSource(first, bailout), xmm15
		if second == first || second.home() != a {
			b = c.cachedSource(second, bailout)
		} else {
			c.loadSource(b, second, bailout)
		}
		if in.Op == isa.Fcmp {
			c.floatCompare(a, b)
			return
		}
		c.floatArithmetic(a, b, bailout)
	}
	c.whileExact(func() { c.call(c.at(c.inexact)) })
}

func (c *compiler) checkHostFloat(bailout label) {
	c.testByte(field(offsetHostFloat), 1)
	c.jumpIf(equal, bailout)
	c.whileExact(c.clearInexact)
	c.floatChecked = true
}

// whileExact emits code that runs only while the FPSR's inexact flag is clear,
// which in most programs is only briefly.
func (c *compiler) whileExact(emit func()) {
	c.testByte(field(offsetFPSR), 1)
	c.slowPath(equal, emit)
}

// slowPath emits code out of line that runs on a condition, and then comes back.
func (c *compiler) slowPath(when condition, emit func()) {
	back := c.newLabel()
	c.jumpIf(when, c.outOfLine(func() {
		emit()
		c.jump(back)
	}))
	c.bind(back)
}

// outside sets the flags to aboveOrEqual if the exponent in a value's first word
// is not from least to greatest. It uses rcx.
func (c *compiler) outside(word register, shift, minExponent, maxExponent uint32) {
	c.op(lea, rcx, indexed(word, word, 0, int32(-(minExponent<<shift))))
	c.arithmetic(cmp, reg(rcx), imm((maxExponent-minExponent+1)<<shift))
}

// cachedSource returns the xmm register that holds an operand, and loads it if
// necessary.
func (c *compiler) cachedSource(f guestFloat, bailout label) register {
	if cached := c.floats.in(f.home()); *cached != f {
		c.loadSource(f.home(), f, bailout)
		*cached = f
	}
	return f.home()
}

// loadSource loads an operand into an xmm register. It jumps to bailout for a
// reserved operand.
func (c *compiler) loadSource(x register, f guestFloat, bailout label) {
	if f == (guestFloat{0, 1}) {
		c.op(xorps, x, reg(x))
		return
	}
	first := c.inRegister(c.place(f.first), rax)
	shift, bias := f.exponent()
	c.outside(first, shift, 1, 2*bias)
	c.slowPath(aboveOrEqual, func() {
		c.op(lea, rcx, indexed(first, first, 0, 0))
		c.arithmetic(or, reg(rcx), [...]operand{1: reg(rcx), 2: c.place((f.first + 1) % 32)}[f.words])
		c.jumpIf(notEqual, bailout)
	})
	if f.words == 2 {
		c.op(movdIn, x, c.place(f.first+1))
		c.op(movdIn, xmm1, reg(first))
		c.op(punpckldq, x, reg(xmm1))
	} else {
		c.op(movdIn, x, reg(first))
		c.op(cvtss2sd, x, reg(x))
	}
}

func (c *compiler) floatArithmetic(a, b register, bailout label) {
	o := c.in.Op
	c.op(movaps, xmm0, reg(a))
	c.op([...]opcode{isa.Fadd: addsd, isa.Fsub: subsd, isa.Fmul: mulsd, isa.Fdiv: divsd}[o], xmm0, reg(b))

	c.op(wide|movdOut, xmm0, reg(rax))
	minExponent, maxExponent := uint32(2), uint32(2046)
	if !c.in.Is(isa.DoubleD) {
		minExponent, maxExponent = 1023-126, 1023+126
		if c.in.Is(isa.DoubleS1 | isa.DoubleS2) {
			// Double rounding is wrong only if the double is exactly halfway between
			// two singles.
			c.op(lea, rcx, mem(rax, 1<<28))
			c.test(reg(rcx), 1<<29-1)
			c.jumpIf(equal, bailout)
		}
	}
	c.highHalf(rax)
	c.outside(rax, 21, minExponent, maxExponent)
	c.slowPath(aboveOrEqual, func() {
		// A zero result is fine, unless it is a product or quotient that
		// underflowed.
		c.isZero(xmm0)
		c.jumpIf(notEqual, bailout)
		if o == isa.Fmul || o == isa.Fdiv {
			exact := c.newLabel()
			c.isZero(a)
			c.jumpIf(equal, exact)
			c.isZero(b)
			c.jumpIf(notEqual, bailout)
			c.bind(exact)
		}
	})
	c.commitFloat()
}

// isZero sets the flags to equal if a double is a zero. It uses rcx.
func (c *compiler) isZero(x register) {
	c.op(wide|movdOut, x, reg(rcx))
	c.sized(add, wide, reg(rcx), reg(rcx))
}

func (c *compiler) floatResult() {
	c.op(wide|movdOut, xmm0, reg(rax))
	c.highHalf(rax)
	c.commitFloat()
}

// commitFloat writes the double in xmm0, whose first word is in eax, to rD.
func (c *compiler) commitFloat() {
	d := c.operandOf(c.in.D(), isa.DoubleD)
	if d.words == 2 {
		c.write(d.first, reg(rax))
	} else {
		c.op(cvtsd2ss, xmm0, reg(xmm0))
	}
	last := d.first + d.words - 1
	c.op(movdOut, xmm0, c.place(last))
	c.changed(last)

	x := d.home()
	*c.floats.in(x) = d
	c.op(movaps, x, reg(xmm0))
	if d.words == 1 {
		c.op(cvtss2sd, x, reg(x))
	}
}

func (c *compiler) toInteger(f guestFloat, bailout label) {
	x := c.cachedSource(f, bailout)
	shift, bias := f.exponent()
	c.outside(c.inRegister(c.place(f.first), rax), shift, 0, bias+29)
	c.jumpIf(aboveOrEqual, bailout)
	if c.in.Op == isa.Trnc {
		c.op(cvttsd2si, rax, reg(x))
	} else {
		c.op(cvtsd2si, rax, reg(x))
	}
	c.write(c.in.D(), reg(rax))
}

func (c *compiler) floatCompare(a, b register) {
	const zero = xmm0
	c.op(xorps, zero, reg(zero))
	c.arithmetic(xor, reg(rax), reg(rax))
	for _, less := range [][2]register{{a, b}, {b, a}, {a, zero}, {zero, a}, {b, zero}} {
		c.op(ucomisd, less[0], reg(less[1]))
		c.arithmetic(adc, reg(rax), reg(rax))
	}
	c.write(c.in.D(), indexed(frame, rax, 2, offsetFloatOrder))
}
