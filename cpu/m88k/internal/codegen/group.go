package codegen

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// maxSpan is small enough for most groups to lie within one page.
const maxSpan = 256

// group is a run of accesses at offsets from the same registers, as in a prologue,
// in the use of a structure, or in a[i] += n. They share one host cache lookup.
// Simple arithmetic may stand between them.
type group struct {
	addressing
	steps     []region.Step
	low, high uint32 // the offsets that it spans
	alignment uint32
	write     int
}

// groupAt returns the longest group that starts at step i.
func (c *compiler) groupAt(i int) group {
	steps := c.region.Steps[i:]
	g := group{low: 1 << 16, alignment: 1}
	if !mayBeGrouped(&steps[0]) {
		return g
	}
	g.addressing, _ = addressingOf(steps[0].Instruction)
	if c.source(g.base).Kind == emit.Constant && c.source(g.index).Kind == emit.Constant {
		return g // a known address costs less than a lookup
	}
	for n := range steps {
		s := &steps[n]
		if n > 0 && (s.Label || s.PC != steps[n-1].PC+4 || steps[n-1].Writes()&(1<<g.base|1<<g.index) != 0) {
			break
		}
		if keepsT0(s) {
			continue
		}
		a, offset := addressingOf(s.Instruction)
		if !mayBeGrouped(s) || a != g.addressing {
			break
		}
		size := uint32(s.Size)
		longer := group{a, steps[:n+1], min(g.low, offset), max(g.high, offset+size), max(g.alignment, size), g.write | writes(s.Instruction)}
		longer.low &^= longer.alignment - 1
		if offset%size != 0 || longer.high-longer.low > maxSpan {
			break
		}
		g = longer
	}
	return g
}

func mayBeGrouped(s *region.Step) bool {
	return (s.Op == isa.Ld || s.Op == isa.St) && !s.Interpret && !s.Is(isa.UserSpace)
}

// keepsT0 reports whether a step is translated without T0.
func keepsT0(s *region.Step) bool {
	switch s.Op {
	case isa.And, isa.Mask, isa.Or, isa.Xor, isa.Cmp, isa.Mul:
		return true
	case isa.Addu, isa.Subu:
		return !s.Is(isa.CarryIn | isa.CarryOut)
	case isa.Clr, isa.Set, isa.Ext, isa.Mak, isa.Rot:
		return s.Is(isa.Immediate)
	case isa.Extu:
		return s.Is(isa.Immediate) && s.Constant()>>5 != 1 // or it might extract a comparison
	default:
		return false
	}
}

// groupAccess translates a group. If the lookup misses, its steps are
// made one by one.
func (c *compiler) groupAccess(g group) {
	c.prepare(c.in.Reads(), 0)
	c.inFlags = false
	done := c.NewLabel()
	singly := c.outOfLine(func() {
		for i := range g.steps {
			c.begin(&g.steps[i])
			c.instruction()
		}
		c.Jump(done)
	})

	offset, page := c.findLine(c.region.Space, c.address(g.addressing, g.low, t0), g.write)
	if g.high-g.low == g.alignment {
		c.Test(offset, hostcache.Mask(g.alignment))
		c.JumpIf(emit.NotEqual, singly)
	} else {
		c.Compare(offset, emit.Imm(addr.PageSize-(g.high-g.low)))
		c.JumpIf(emit.Above, singly)
		if g.alignment > 1 {
			c.Test(t0, g.alignment-1)
			c.JumpIf(emit.NotEqual, singly)
		}
	}
	c.Binary(emit.Add, t0.Wide(), t0.Wide(), page)

	c.inGroup = true
	for i := range g.steps {
		c.begin(&g.steps[i])
		if keepsT0(&g.steps[i]) {
			c.instruction()
			continue
		}
		c.prepare(c.in.Reads(), c.in.Writes())
		_, offset := addressingOf(c.in)
		c.move(emit.At(t0, int32(offset-g.low)))
		c.ran++
	}
	c.inGroup, c.inFlags = false, false
	c.Bind(done)
}
