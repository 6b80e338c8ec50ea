package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
)

// byUse lists the guest registers that compiled code uses most, the busiest first.
var byUse = [...]uint8{2, 3, 13, 31, 30, 1, 9, 12, 25, 11, 8, 24, 4, 10, 23, 5, 22, 7, 6, 21}

func (g *Generator) assignHomes() {
	for n := range g.homes {
		g.homes[n] = g.slot(uint8(n))
	}
	for i, n := range byUse[:g.Homes()] {
		g.homes[n] = emit.Reg(emit.FirstHome + emit.Register(i))
	}
}

// place returns where a guest register is kept.
func (c *compiler) place(n uint8) emit.Operand { return c.homes[c.swaps.Partner(n)] }

// workspace returns a host register in which to build a guest register's new
// value: its own, or else spare.
func (c *compiler) workspace(n uint8, spare emit.Operand) emit.Operand {
	if place := c.place(n); place.Kind == emit.InRegister {
		return place
	}
	return spare
}

// outOfMemory returns a value as it is, or in spare if it was in memory.
func (g *Generator) outOfMemory(value, spare emit.Operand) emit.Operand {
	if value.Kind != emit.InMemory {
		return value
	}
	g.Move(spare, value)
	return spare
}

// constants remembers a few guest registers whose values are known. Most are the
// halves of an address. The registers are always written too.
type constants [4]struct {
	register uint8
	value    uint32
}

// source returns a guest register's value.
func (c *compiler) source(n uint8) emit.Operand {
	switch known := c.constants[n%4]; n {
	case 0:
		return zero
	case known.register:
		return emit.Imm(known.value)
	default:
		return c.place(n)
	}
}

// second returns the instruction's second source.
func (c *compiler) second() emit.Operand {
	if c.in.Is(isa.Immediate) {
		return emit.Imm(c.in.Constant())
	}
	return c.source(c.in.S2())
}

// write sets a guest register, and leaves the flags alone.
func (c *compiler) write(n uint8, value emit.Operand) {
	if n == 0 {
		return
	}
	c.Move(c.place(n), value)
	c.changed(n)
	if known := &c.constants[n%4]; value.Kind == emit.Constant {
		known.register, known.value = n, uint32(value.Value)
	}
}

// changed forgets what was known of a guest register.
func (c *compiler) changed(n uint8) {
	if c.pending.result == n {
		c.pending = comparison{}
	}
	if known := &c.constants[n%4]; known.register == n {
		known.register = 0
	}
	c.floats.invalidate(n)
}
