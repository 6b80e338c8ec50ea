package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
)

// Floating point is done in doubles, under the same conditions as the
// interpreter's hostFloat. Any other case exits before it has changed anything.

// The host's floating-point registers are two temporaries, and a cache.
var f0, f1 = emit.Float(0), emit.Float(1)

const firstCached, lastCached uint8 = 2, emit.Floats - 1

// cachedFloats records which host registers hold, as a double, a guest value
// that is known to be normal or zero. The guest's registers are always written
// too. Each value has only one possible host register, so that paths agree where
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

func (f guestFloat) slot() uint8 { return f.first % uint8(len(cachedFloats{})) }

func (f guestFloat) home() emit.Operand { return emit.Float(firstCached + f.slot()) }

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
	in, bailout := c.in, c.bailout()
	if !c.floatChecked {
		c.checkModes(bailout)
	}
	second := c.operandOf(in.S2(), isa.DoubleS2)
	switch in.Op {
	case isa.Flt:
		c.Convert(emit.IntegerToDouble, f0, c.place(in.S2()))
		c.Move(t0.Wide(), f0)
		c.highHalf()
		c.commitFloat()
	case isa.Int, isa.Nint, isa.Trnc:
		c.toInteger(second, bailout)
	default:
		first := c.operandOf(in.S1(), isa.DoubleS1)
		a, b := c.cachedSource(first, bailout), f1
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
	c.whileExact(func() { c.Call(c.LabelAt(c.inexact)) })
}

func (c *compiler) checkModes(bailout emit.Label) {
	c.checkUnit()
	c.Test(field(c.Generator, c.cpu.FPCR), fpcrRounding|fpInexact)
	c.JumpIf(emit.NotEqual, bailout)
	c.whileExact(c.ClearInexact)
	c.floatChecked = true
}

// whileExact emits code that runs only while the FPSR's inexact flag is clear,
// which in most programs is only briefly.
func (c *compiler) whileExact(code func()) {
	c.Test(field(c.Generator, c.cpu.FPSR), fpInexact)
	c.slowPath(emit.Equal, code)
}

// outside sets the flags to AboveOrEqual if the exponent in a value's first word
// is not from least to greatest. It uses T1.
func (c *compiler) outside(word emit.Operand, shift, minExponent, maxExponent uint32) {
	c.Address(t1, emit.Indexed(word, word, 0, int32(-(minExponent<<shift))))
	c.Compare(t1, emit.Imm((maxExponent-minExponent+1)<<shift))
}

// cachedSource returns the host register that holds an operand, and loads it if
// necessary.
func (c *compiler) cachedSource(f guestFloat, bailout emit.Label) emit.Operand {
	if cached := &c.floats[f.slot()]; *cached != f {
		c.loadSource(f.home(), f, bailout)
		*cached = f
	}
	return f.home()
}

// loadSource loads an operand into a host register. It jumps to bailout for a
// reserved operand.
func (c *compiler) loadSource(to emit.Operand, f guestFloat, bailout emit.Label) {
	if f == (guestFloat{0, 1}) {
		c.Move(to, zero)
		return
	}
	first := c.outOfMemory(c.place(f.first), t0)
	shift, bias := f.exponent()
	c.outside(first, shift, 1, 2*bias)
	c.slowPath(emit.AboveOrEqual, func() {
		c.Binary(emit.Add, t1, first, first)
		if f.words == 2 {
			c.Binary(emit.Or, t1, t1, c.place(f.first+1))
		}
		c.Compare(t1, zero)
		c.JumpIf(emit.NotEqual, bailout)
	})
	if f.words == 2 {
		c.JoinDouble(to, first, c.place(f.first+1))
	} else {
		c.Move(to, first)
		c.Convert(emit.SingleToDouble, to, to)
	}
}

func (c *compiler) floatArithmetic(a, b emit.Operand, bailout emit.Label) {
	o := c.in.Op
	c.Binary([...]emit.Op{isa.Fadd: emit.FloatAdd, isa.Fsub: emit.FloatSub, isa.Fmul: emit.FloatMul, isa.Fdiv: emit.FloatDiv}[o], f0, a, b)

	c.Move(t0.Wide(), f0)
	minExponent, maxExponent := uint32(2), uint32(2046)
	if !c.in.Is(isa.DoubleD) {
		minExponent, maxExponent = 1023-126, 1023+126
		if c.in.Is(isa.DoubleS1 | isa.DoubleS2) {
			// Double rounding is wrong only if the double is exactly halfway between
			// two singles.
			c.Binary(emit.Add, t1, t0, emit.Imm(1<<28))
			c.Test(t1, 1<<29-1)
			c.JumpIf(emit.Equal, bailout)
		}
	}
	c.highHalf()
	c.outside(t0, 21, minExponent, maxExponent)
	c.slowPath(emit.AboveOrEqual, func() {
		// A zero result is fine, unless it is a product or quotient that
		// underflowed.
		c.isZero(f0)
		c.JumpIf(emit.NotEqual, bailout)
		if o == isa.Fmul || o == isa.Fdiv {
			exact := c.NewLabel()
			c.isZero(a)
			c.JumpIf(emit.Equal, exact)
			c.isZero(b)
			c.JumpIf(emit.NotEqual, bailout)
			c.Bind(exact)
		}
	})
	c.commitFloat()
}

func (c *compiler) highHalf() { c.Binary(emit.ShiftRight, t0.Wide(), t0.Wide(), emit.Imm(32)) }

// isZero sets the flags to Equal if a double is a zero. It uses T1.
func (c *compiler) isZero(x emit.Operand) {
	bits := t1.Wide()
	c.Move(bits, x)
	c.Binary(emit.Add, bits, bits, bits)
	c.Compare(bits, zero)
}

// commitFloat writes the double in f0, whose first word is in T0, to rD.
func (c *compiler) commitFloat() {
	d := c.operandOf(c.in.D(), isa.DoubleD)
	if d.words == 2 {
		c.write(d.first, t0)
	} else {
		c.Convert(emit.DoubleToSingle, f0, f0)
	}
	c.write(d.first+d.words-1, f0)

	c.floats[d.slot()] = d
	c.Move(d.home(), f0)
	if d.words == 1 {
		c.Convert(emit.SingleToDouble, d.home(), d.home())
	}
}

func (c *compiler) toInteger(f guestFloat, bailout emit.Label) {
	x := c.cachedSource(f, bailout)
	shift, bias := f.exponent()
	c.outside(c.outOfMemory(c.place(f.first), t0), shift, 0, bias+29)
	c.JumpIf(emit.AboveOrEqual, bailout)
	if c.in.Op == isa.Trnc {
		c.Convert(emit.TruncateDouble, t0, x)
	} else {
		c.Convert(emit.RoundDouble, t0, x)
	}
	c.write(c.in.D(), t0)
}

func (c *compiler) floatCompare(a, b emit.Operand) {
	c.Move(f0, zero)
	c.Move(t0, zero)
	for i, less := range [][2]emit.Operand{{b, f0}, {f0, a}, {a, f0}, {b, a}, {a, b}} {
		c.Address(t1, emit.At(t0, 1<<i))
		c.Compare(less[0], less[1])
		c.MoveIf(emit.Below, t0, t1)
	}
	c.write(c.in.D(), element(field(c.Generator, &c.frame.FloatOrder[0]), t0, 2))
}
