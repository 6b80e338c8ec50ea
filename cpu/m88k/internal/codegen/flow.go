package codegen

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
)

// squashed marks, in the frame's Last, a branch with no delay slot.
const squashed = 1

// branch emits a conditional branch, and continues with the fall-through path.
// It returns 1 if that path has run the delay slot too, and otherwise 0.
func (c *compiler) branch(i int) (skipped int) {
	s := &c.region.Steps[i]
	target, _ := s.Target(s.PC)
	t := c.condition()
	if j := c.region.Find(target); target > s.PC+4 && j >= 0 && c.swaps == c.swapsAt(j) && c.slotMayGoFirst(i, t) {
		// Both paths now have the same state, so the jump may need no code of its own.
		c.ran++
		if s.Is(isa.Delayed) {
			c.begin(&c.region.Steps[i+1])
			c.instruction()
			skipped = 1
		}
		v := c.versionFor(j, false)
		if c.pending == v.pending {
			c.chargeAllBut(v.ran)
			c.JumpIf(c.evaluate(t), v.label)
		} else {
			c.JumpIf(c.evaluate(t), c.outOfLine(func() { c.path(c.goTo(target, uint32(s.PC))) }))
		}
		return skipped
	}

	holds, takePath := c.evaluate(t), func() { c.path(c.taken(i)) }
	if target > s.PC {
		c.JumpIf(holds, c.outOfLine(takePath))
	} else {
		// A backward branch is likely to be taken, so its path stays inline.
		fall, untaken := c.NewLabel(), c.state
		c.JumpIf(holds.Not(), fall)
		takePath()
		c.state = untaken
		c.Bind(fall)
	}
	c.ran++
	return 0
}

// slotMayGoFirst reports whether the branch at step i has no delay slot, or one
// that cannot exit and that leaves the test's operands alone.
func (c *compiler) slotMayGoFirst(i int, t test) bool {
	s := &c.region.Steps[i]
	if !s.Is(isa.Delayed) {
		return true
	}
	if c.region.Find(s.PC+4) != i+1 {
		return false
	}
	slot := &c.region.Steps[i+1]
	written := c.place(slot.D())
	usesComparison := slot.Op == isa.Cmp || slot.Reads()>>c.pending.result&1 != 0
	return keepsT0(slot) && slot.Op != isa.Mul && written != t.a && written != t.b && (c.pending.result == 0 || !usesComparison)
}

// taken emits a taken branch: its effects, its delay slot and the jump. If the
// target is a version in this region, it may return that version instead of
// emitting the jump. It also takes any step that is left to the interpreter.
func (c *compiler) taken(i int) *version {
	s := &c.region.Steps[i]
	if s.Interpret {
		c.leave()
		return nil
	}
	target, relative := s.Target(s.PC)
	if !relative {
		c.prepare(s.Reads(), 0)
		if overwritesTarget(s) || s.Is(isa.Delayed) {
			c.Move(field(c.Generator, &c.frame.Target), c.source(s.S2()))
		}
	}
	if s.Links() {
		c.prepare(0, s.Writes())
		c.write(1, emit.Imm(uint32(s.After())))
	}
	c.ran++

	last := uint32(s.PC) | squashed
	if s.Is(isa.Delayed) {
		c.in, c.pc, c.next, c.nextInTarget = s.Slot, s.PC+4, target, !relative
		c.instruction()
		last = uint32(c.pc)
	}

	switch {
	case s.Calls():
		return c.callOut(s, last)
	case relative:
		return c.goTo(target, last)
	case s.Cases > 0:
		c.switchOn(s)
	}
	c.materialise()
	c.swapFor(-1)
	c.findTarget(s, last)
	if s.Op == isa.Jmp && s.S2() == 1 && s.Cases == 0 {
		c.returnOut()
	} else {
		c.chargeAllBut(0)
		c.JumpVia(c.headOf())
	}
	return nil
}

// overwritesTarget reports whether a jmp or jsr, or its slot, changes the
// register that holds its target.
func overwritesTarget(s *region.Step) bool {
	written := s.Writes()
	if s.Is(isa.Delayed) {
		written |= s.Slot.Writes()
	}
	return written>>s.S2()&1 != 0
}

// findTarget prepares to leave by a jmp or jsr, and puts the target's Key in T0.
func (c *compiler) findTarget(s *region.Step, last uint32) {
	c.Move(field(c.Generator, &c.frame.Last), emit.Imm(last))
	target := c.place(s.S2())
	if overwritesTarget(s) {
		target = field(c.Generator, &c.frame.Target)
	}
	if c.region.Space == addr.User {
		c.Binary(emit.And, t0, target, emit.Imm(^uint32(3)))
	} else {
		c.Binary(emit.Or, t0, target, emit.Imm(3))
	}
}

// headFor prepares to leave for a known address, and returns that address's
// slot in the jump table.
func (c *compiler) headFor(target addr.Logical, last uint32) emit.Operand {
	key := native.Key(target, c.region.Space)
	c.Move(field(c.Generator, &c.frame.Last), emit.Imm(last))
	c.Move(t0, emit.Imm(key))
	return field(c.Generator, &c.frame.Jumps[native.JumpSlot(key)])
}

// switchOn goes straight to the case that r1 points to. If it points to none,
// or the budget is spent, execution falls through.
func (c *compiler) switchOn(s *region.Step) {
	other, cases := c.NewLabel(), make([]emit.Label, s.Cases)
	c.charge()
	c.JumpIf(emit.LessOrEqual, other)
	c.Binary(emit.Add, t0, c.place(1), emit.Imm(-uint32(s.Case(0))))
	c.Binary(emit.RotateRight, t0, t0, emit.Imm(2))
	c.Compare(t0, emit.Imm(uint32(s.Cases)))
	c.JumpIf(emit.AboveOrEqual, other)
	for n := range cases {
		cases[n] = c.outOfLine(func() {
			if j := c.region.Find(s.Case(n)); j >= 0 {
				c.path(c.run(j))
			} else {
				c.goTo(s.Case(n), uint32(s.PC)|squashed)
			}
		})
	}
	c.Switch(cases)
	c.Bind(other)
}

// charge subtracts the instructions that have run from the budget, and sets the
// flags from the remainder.
func (c *compiler) charge() {
	c.Binary(emit.SubFlags, budget, budget, emit.Imm(uint32(c.ran)))
	c.ran, c.inFlags = 0, false
}

// chargeAllBut is like charge, but leaves some instructions to be charged later,
// and does not change the flags.
func (c *compiler) chargeAllBut(left uint16) {
	if c.ran != left {
		c.Address(budget, emit.At(budget, int32(left)-int32(c.ran)))
		c.ran = left
	}
}

// goTo ends a path with a jump to a known address. A forward jump within the
// region is the only kind that does not check the budget. goTo does not emit
// that jump, but returns the target's version to the caller.
func (c *compiler) goTo(target addr.Logical, last uint32) *version {
	var body emit.Label
	var uncharged uint16
	i := c.region.Find(target)
	c.swapFor(i)
	if i >= 0 {
		forward := target > addr.Logical(last)
		v := c.versionFor(i, !forward)
		if c.pending != v.pending {
			c.materialise()
		}
		if forward {
			c.chargeAllBut(v.ran)
			return v
		}
		body, uncharged = v.label, v.ran
	} else {
		c.materialise()
		body = c.body(target)
	}

	c.charge()
	if body != 0 {
		c.chargeAllBut(uncharged)
		c.JumpIf(emit.Greater, body)
		c.chargeAllBut(0)
		c.materialise()
		c.swapFor(-1)
	}
	c.JumpVia(c.headFor(target, last))
	return nil
}
