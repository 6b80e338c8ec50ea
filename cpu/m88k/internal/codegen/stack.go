package codegen

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// Accesses through the stack and frame pointers nearly always find the same
// page as the last one did. They check only a copy of that page's host cache
// line, which has a fixed location. The copy is invalidated whenever the host
// cache may have changed.

// stackLine returns the copy. Its tags are 64 bits wide, so that they have a
// value that matches no address.
func (g *Generator) stackLine() line {
	l := &g.frame.StackLine
	return line{[2]emit.Operand{field(g, &l[0]), field(g, &l[1])}, field(g, &l[2])}
}

func (c *compiler) onStack() bool {
	a, _ := addressingOf(c.in)
	return a.base >= 30 && a.index == 0 && !c.in.Is(isa.UserSpace)
}

func (g *Generator) invalidateStackLine() {
	for _, tag := range g.stackLine().tags {
		g.Move(tag, allOnes)
	}
}

// findStackRoutine is like the refill routine, for an access that has missed the copy.
func (g *Generator) findStackRoutine(space addr.Space, write int) {
	l, kept, absent, readOnly := g.lookUp(space, t0), g.stackLine(), g.NewLabel(), g.NewLabel()
	g.Binary(emit.Xor, t0, t0, l.tags[write])
	g.Test(t0, hostcache.Mask(1))
	g.JumpIf(emit.NotEqual, absent)

	g.invalidateStackLine()
	g.Move(t0.Wide(), l.page)
	g.Move(kept.page, t0.Wide())
	g.Move(t0, l.tags[0])
	g.Move(kept.tags[0], t0.Wide())
	g.Compare(t0, l.tags[1])
	g.JumpIf(emit.NotEqual, readOnly)
	g.Move(kept.tags[1], t0.Wide())
	g.Bind(readOnly)
	g.returnWith(emit.Equal)

	g.Bind(absent)
	g.Binary(emit.Xor, t0, t0, l.tags[write])
	g.Jump(g.LabelAt(g.refill[space][write]))
}
