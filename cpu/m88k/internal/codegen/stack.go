package codegen

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// Accesses through the stack and frame pointers nearly always find the same
// page as the last one did. They check only a copy of that page's host cache
// line, which has a fixed location. The copy is emptied whenever that line changes.

func (g *Generator) stackLine(space addr.Space) line {
	l := &g.frame.Data[space].Stack
	return line{[2]emit.Operand{field(g, &l.ReadTag), field(g, &l.WriteTag)}, field(g, &l.Page)}
}

func (c *compiler) onStack() bool {
	a, _ := addressingOf(c.in)
	return a.base >= 30 && a.index == 0 && !c.in.Is(isa.UserSpace)
}

func (g *Generator) emptyStackLine(space addr.Space) {
	for _, tag := range g.stackLine(space).tags {
		g.Move(tag, allOnes)
	}
}

// uncopy empties the copy, in either space, if it is of a page.
func (g *Generator) uncopy(page emit.Operand) {
	for space := range addr.Space(len(g.frame.Data)) {
		other := g.NewLabel()
		g.Compare(page, g.stackLine(space).tags[0].Sized(4))
		g.JumpIf(emit.NotEqual, other)
		g.emptyStackLine(space)
		g.Bind(other)
	}
}

// findStackRoutine is like the refill routine, for an access that has missed the copy.
func (g *Generator) findStackRoutine(space addr.Space, write int) {
	l, kept, absent, readOnly := g.lookUp(space, t0), g.stackLine(space), g.NewLabel(), g.NewLabel()
	g.Binary(emit.Xor, t0, t0, l.tags[write])
	g.Test(t0, hostcache.Mask(1))
	g.JumpIf(emit.NotEqual, absent)

	g.emptyStackLine(space)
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
