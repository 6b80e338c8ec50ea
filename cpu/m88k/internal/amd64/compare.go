package amd64

import "math/bits"

// comparison is a cmp whose result has not been written. A branch tests the
// operands instead, and the result is built only if something else needs it.
type comparison struct {
	result   uint8 // the register; 0 for none
	operands [2]operand
}

// compared returns where the frame keeps an operand of the pending comparison.
func compared(i int) operand { return field(offsetCompared + 4*int32(i)) }

func (c *compiler) compare() {
	if d := c.in.D(); d != 0 {
		if c.pending.result != d {
			c.materialise()
		}
		c.changed(d)
		c.pending, c.inFlags = comparison{d, [2]operand{c.place(c.in.S1()), c.second()}}, false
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
				c.mov(compared(i), o)
				c.pending.operands[i] = compared(i)
			}
		}
	}
}

func (c *compiler) compareOperands() {
	if !c.inFlags {
		c.arithmetic(cmp, c.pending.operands[0], c.pending.operands[1])
		c.inFlags = true
	}
}

// materialise writes the result of the pending comparison, if there is one.
func (c *compiler) materialise() {
	const greaterAndHigher, greaterAndLower, lessNotGreater, same = 0x998, 0x698, 0x68 - 0x98, 0xaa4
	d := c.pending.result
	if d == 0 {
		return
	}
	c.compareOperands()
	work := c.workspace(d)
	c.mov(reg(work), imm(greaterAndHigher))
	c.mov(reg(rcx), imm(greaterAndLower))
	c.op(cmov|opcode(below), work, reg(rcx))
	c.op(lea, rcx, mem(work, lessNotGreater))
	c.op(cmov|opcode(less), work, reg(rcx))
	c.mov(reg(rcx), imm(same))
	c.op(cmov|opcode(equal), work, reg(rcx))
	c.write(d, reg(work))
}
