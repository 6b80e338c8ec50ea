package codegen

import (
	"math/bits"

	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
)

// comparison is a cmp whose result has not been written. A branch tests the
// operands instead, and the result is built only if something else needs it.
type comparison struct {
	result   uint8 // the register; 0 for none
	operands [2]emit.Operand
}

// compared returns where the frame keeps an operand of the pending comparison.
func (g *Generator) compared(i int) emit.Operand { return field(g, &g.frame.Compared[i]) }

func (c *compiler) compare() {
	if d := c.in.D(); d != 0 {
		if c.pending.result != d {
			c.materialise()
		}
		operands := [2]emit.Operand{c.place(c.in.S1()), c.second()}
		c.changed(d)
		c.pending, c.inFlags = comparison{d, operands}, false
	}
}

// prepare keeps the pending comparison valid across an instruction that reads
// and writes the given sets of registers.
func (c *compiler) prepare(reads, writes uint32) {
	if reads>>c.pending.result&1 != 0 {
		c.materialise()
	}
	// An operand in the result's own register need not be saved, because
	// overwriting it also discards the result.
	for writes &^= 1 << c.pending.result; writes != 0 && c.pending.result != 0; writes &= writes - 1 {
		for i, o := range c.pending.operands {
			if o == c.place(uint8(bits.TrailingZeros32(writes))) {
				c.Move(c.compared(i), o)
				c.pending.operands[i] = c.compared(i)
			}
		}
	}
}

func (c *compiler) compareOperands() {
	if !c.inFlags {
		c.Compare(c.pending.operands[0], c.pending.operands[1])
		c.inFlags = true
	}
}

// extractsComparison reports whether the instruction takes one bit of the pending
// comparison's result, as compilers do for the value of a < b.
func (c *compiler) extractsComparison() bool {
	in := c.in
	if in.Op != isa.Extu || !in.Is(isa.Immediate) || in.S1() != c.pending.result || c.pending.result == 0 || in.D() == 0 {
		return false
	}
	_, known := comparisonBit(in.Constant() % 32)
	return known && in.Constant()>>5 == 1
}

func (c *compiler) extractComparison() {
	holds, _ := comparisonBit(c.in.Constant() % 32)
	c.prepare(0, c.in.Writes())
	c.compareOperands()
	work := c.workspace(c.in.D(), t0)
	c.Move(work, zero)
	c.Move(t1, emit.Imm(1))
	c.MoveIf(holds, work, t1)
	c.write(c.in.D(), work)
}

// materialise writes the result of the pending comparison, if there is one.
func (c *compiler) materialise() {
	const greaterAndHigher, greaterAndLower, lessNotGreater, same = 0x998, 0x698, 0x68 - 0x98, 0xaa4
	d := c.pending.result
	if d == 0 {
		return
	}
	c.compareOperands()
	work := c.workspace(d, t0)
	if work == t0 && c.inGroup {
		saved := field(c.Generator, &c.frame.Scratch[0]).Wide()
		c.Move(saved, t0.Wide())
		defer c.Move(t0.Wide(), saved)
	}
	c.Move(work, emit.Imm(greaterAndHigher))
	c.Move(t1, emit.Imm(greaterAndLower))
	c.MoveIf(emit.Below, work, t1)
	c.Address(t1, emit.At(work, lessNotGreater))
	c.MoveIf(emit.Less, work, t1)
	c.Move(t1, emit.Imm(same))
	c.MoveIf(emit.Equal, work, t1)
	c.write(d, work)
}
