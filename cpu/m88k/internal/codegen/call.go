package codegen

import (
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
)

// A guest call becomes a host call, and jmp r1 becomes a host return, so that
// the host predicts them. The code after a call checks the return address, and
// that its page is still mapped. If either is not as expected, the jump table
// finds the right code. So unpaired calls and returns cost speed but not
// correctness. Nothing checks the stack's depth: a call takes at least one from
// the budget, and Go grants no more than the stack has room for.
//
// The stack is emptied by returning from each call with leaving in T0. Merely
// dropping it would leave the predictor out of step for all of Go's returns that
// follow.

// leaving is not the Key of any instruction.
const leaving = 1

func (g *Generator) dispatchRoutines() {
	g.Leave = g.Next()
	g.Move(t0, emit.Imm(leaving))
	unwind := g.Here()
	g.Return()

	g.returned = g.Next()
	g.Compare(t0, emit.Imm(leaving))
	g.JumpIf(emit.Equal, unwind)
	g.dispatch = g.Next()
	g.JumpVia(g.headOf())
}

// headOf returns the slot of the jump table for the Key in T0. It uses T1.
func (g *Generator) headOf() emit.Operand {
	g.Binary(emit.And, t1, t0, emit.Imm(4*(native.JumpSlots-1)))
	return element(field(g, &g.frame.Jumps[0]), t1, 1)
}

// callOut emits a call whose delay slot has run. It returns the version of the
// code at the return address, if that is in this region.
func (c *compiler) callOut(s *region.Step, last uint32) *version {
	c.materialise()
	target, relative := s.Target(s.PC)
	if !relative {
		c.findTarget(s, last)
		c.chargeAllBut(0)
		c.CallVia(c.headOf())
	} else if body := c.body(target); body != 0 {
		c.charge()
		c.JumpIf(emit.LessOrEqual, c.outOfLine(func() { c.JumpVia(c.headFor(target, last)) }))
		c.Call(body)
	} else {
		c.chargeAllBut(0)
		c.CallVia(c.headFor(target, last))
	}

	back, _ := s.Return()
	c.state = state{}
	body := c.body(back)
	if body == 0 && c.region.Find(back) < 0 {
		c.Jump(c.LabelAt(c.returned))
		return nil
	}
	c.checkKey(back, c.LabelAt(c.returned))
	if j := c.region.Find(back); j >= 0 {
		c.swapFor(j)
		return c.plainVersion(j)
	}
	c.Jump(body)
	return nil
}

// returnOut emits a jmp r1, whose target's Key is in T0.
func (c *compiler) returnOut() {
	c.charge()
	c.JumpIf(emit.LessOrEqual, c.LabelAt(c.Miss))
	c.Return()
}
