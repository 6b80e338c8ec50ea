package amd64

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
)

// maxSpan is small enough for most groups to lie within one page.
const maxSpan = 256

// group is a run of accesses at offsets from one register, as in a prologue or
// in the use of a structure. They share one host cache lookup.
type group struct {
	steps     []region.Step
	low, high uint32 // the offsets that it spans
	alignment uint32
	write     int
}

// groupAt returns the longest group that starts at step i.
func (c *compiler) groupAt(i int) group {
	steps := c.region.Steps[i:]
	g, base := group{low: 1 << 16, alignment: 1}, steps[0].S1()
	for n, s := range steps {
		if s.Op != isa.Ld && s.Op != isa.St || s.Interpret || !s.Is(isa.Immediate) || s.S1() != base ||
			n > 0 && (s.Label || s.PC != steps[n-1].PC+4 || steps[n-1].Writes()>>base&1 != 0) {
			break
		}
		offset, size := s.Constant(), uint32(s.Size)
		longer := group{steps[:n+1], min(g.low, offset), max(g.high, offset+size), max(g.alignment, size), g.write | writes(s.Instruction)}
		longer.low &^= longer.alignment - 1
		if offset%size != 0 || longer.high-longer.low > maxSpan {
			break
		}
		g = longer
	}
	return g
}

// groupAccess translates a group. If the lookup misses, its accesses are
// made one by one.
func (c *compiler) groupAccess(g group) {
	var read, written uint32
	for _, s := range g.steps {
		read, written = read|s.Reads(), written|s.Writes()
	}
	c.prepare(read, written)
	c.inFlags = false

	done := c.newLabel()
	singly := c.outOfLine(func() {
		for i := range g.steps {
			c.begin(&g.steps[i])
			c.instruction()
		}
		c.jump(done)
	})
	c.op(lea, rax, mem(c.inRegister(c.source(c.in.S1()), rax), int32(g.low)))
	line := c.findLine(c.region.Space, g.write)
	c.sized(cmp, line.width, reg(rax), imm(addr.PageSize-(g.high-g.low)))
	c.jumpIf(above, singly)
	if g.alignment > 1 {
		c.testByte(reg(rax), uint8(g.alignment-1))
		c.jumpIf(notEqual, singly)
	}
	c.sized(add, wide, reg(rax), line.page)
	for i := range g.steps {
		c.begin(&g.steps[i])
		c.move(mem(rax, int32(c.in.Constant()-g.low)))
		c.ran++
	}
	c.bind(done)
}
