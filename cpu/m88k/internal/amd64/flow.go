package amd64

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
)

// squashed marks, in the frame's Last, a branch with no delay slot.
const squashed = 1

// branch emits a conditional branch, and continues with the fall-through path.
func (c *compiler) branch(i int) {
	s := &c.region.Steps[i]
	target, _ := s.Target(s.PC)
	holds := c.condition()
	takePath := func() { c.path(c.taken(i)) }
	if j := c.region.Find(target); j > i && !s.Is(isa.Delayed) && c.swaps == c.swapsAt(j) && c.pending == c.versionFor(j, false).pending {
		c.ran++
		c.chargeKeepingFlags()
		c.jumpIf(holds, c.versionFor(j, false).label)
		return
	}
	if target > s.PC {
		c.jumpIf(holds, c.outOfLine(takePath))
	} else {
		// A backward branch is likely to be taken, so its path stays inline.
		fall, untaken := c.newLabel(), c.state
		c.jumpIf(holds^1, fall)
		takePath()
		c.state = untaken
		c.bind(fall)
	}
	c.ran++
}

// taken emits a taken branch: its effects, its delay slot and the jump. If the
// target is a version in this region, it may return that version instead of
// emitting the jump.
func (c *compiler) taken(i int) *version {
	s := &c.region.Steps[i]
	target, relative := s.Target(s.PC)
	if !relative {
		c.prepare(s.Reads(), 0)
		if overwritesTarget(s) || s.Is(isa.Delayed) {
			c.mov(field(offsetTarget), c.source(s.S2()))
		}
	}
	if s.Links() {
		c.prepare(0, s.Writes())
		c.write(1, imm(uint32(s.After())))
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
		c.chargeKeepingFlags()
		c.unary(jmpTo, c.headOf(c.region.Space))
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

// findTarget prepares to leave by a jmp or jsr, and puts the target in eax.
func (c *compiler) findTarget(s *region.Step, last uint32) {
	c.mov(field(offsetLast), imm(last))
	if overwritesTarget(s) {
		c.mov(reg(rax), field(offsetTarget))
	} else {
		c.mov(reg(rax), c.source(s.S2()))
	}
}

// headFor prepares to leave for a known address, and returns that address's
// slot in the jump table.
func (c *compiler) headFor(target addr.Logical, last uint32) operand {
	c.mov(field(offsetLast), imm(last))
	c.mov(reg(rax), imm(uint32(target)))
	return field(jumps(c.region.Space) + 8*int32(native.JumpSlot(uint32(target))))
}

// switchOn goes straight to the case that r1 points to. If it points to none,
// or the budget is spent, execution falls through.
func (c *compiler) switchOn(s *region.Step) {
	other, table, cases := c.newLabel(), c.newLabel(), make([]label, s.Cases)
	c.charge()
	c.jumpIf(lessOrEqual, other)
	c.op(lea, rax, mem(c.inRegister(c.place(1), rax), -int32(s.Case(0))))
	c.shift(ror, reg(rax), 2)
	c.arithmetic(cmp, reg(rax), imm(uint32(s.Cases)))
	c.jumpIf(aboveOrEqual, other)
	c.addressOf(rcx, table)
	c.unary(jmpTo, indexed(rcx, rax, 3, 0))

	for n := range cases {
		cases[n] = c.outOfLine(func() {
			if j := c.region.Find(s.Case(n)); j >= 0 {
				c.path(c.run(j))
			} else {
				c.goTo(s.Case(n), uint32(s.PC)|squashed)
			}
		})
	}
	c.deferred = append(c.deferred, func() {
		c.align()
		c.bind(table)
		for _, l := range cases {
			c.pointTo(l)
		}
	})
	c.bind(other)
}

// charge subtracts the instructions that have run from the budget, and sets the
// flags from the remainder.
func (c *compiler) charge() {
	c.sized(sub, wide, reg(budget), imm(uint32(c.ran)))
	c.ran, c.inFlags = 0, false
}

// chargeKeepingFlags is like charge, but does not change the flags.
func (c *compiler) chargeKeepingFlags() {
	if c.ran > 0 {
		c.op(wide|lea, budget, mem(budget, -int32(c.ran)))
		c.ran = 0
	}
}

// goTo ends a path with a jump to a known address. A forward jump within the
// region is the only kind that does not check the budget. goTo does not emit
// that jump, but returns the target's version to the caller.
func (c *compiler) goTo(target addr.Logical, last uint32) *version {
	var body label
	i := c.region.Find(target)
	c.swapFor(i)
	if i >= 0 {
		forward := target > addr.Logical(last)
		v := c.versionFor(i, !forward)
		if c.pending != v.pending {
			c.materialise()
		}
		body = v.label
		if forward {
			c.chargeKeepingFlags()
			return v
		}
	} else {
		c.materialise()
		body = c.body(target)
	}

	c.charge()
	if body != 0 {
		c.jumpIf(greater, body)
		c.materialise()
		c.swapFor(-1)
	}
	c.unary(jmpTo, c.headFor(target, last))
	return nil
}

// condition tests whether the current branch or trap is taken.
func (c *compiler) condition() (holds condition) {
	in, value := c.in, c.place(c.in.S1())
	onBit := in.Op == isa.Bb0 || in.Op == isa.Bb1 || in.Op == isa.Tb0 || in.Op == isa.Tb1
	if bit := in.D(); onBit && c.pending.result != 0 && c.pending.result == in.S1() && bit >= 2 && bit <= 11 {
		c.compareOperands()
		holds = [...]condition{2: equal, notEqual, greater, lessOrEqual, less, greaterEqual, above, belowOrEqual, below, aboveOrEqual}[bit]
	} else {
		c.prepare(in.Reads(), 0)
		c.inFlags = false
		switch {
		case onBit:
			c.test(value, 1<<bit)
			holds = notEqual
		case in.Op == isa.Tbnd:
			c.arithmetic(cmp, value, c.second())
			holds = above
		default:
			holds = c.meets(value, in.D())
		}
	}
	if in.Op == isa.Bb0 || in.Op == isa.Tb0 {
		holds ^= 1
	}
	return holds
}

func (c *compiler) meets(value operand, mask uint8) condition {
	if holds := [16]condition{1: greater, 2: equal, 3: greaterEqual, 12: less, 13: notEqual, 14: lessOrEqual}[mask%16]; holds != 0 {
		c.arithmetic(cmp, value, imm(0))
		return holds
	}
	// The mask's bit is chosen by the sign, and by whether the rest is zero.
	c.arithmetic(xor, reg(rcx), reg(rcx))
	c.mov(reg(rax), value)
	c.arithmetic(add, reg(rax), reg(rax))
	c.arithmetic(adc, reg(rcx), reg(rcx))
	c.arithmetic(cmp, reg(rax), imm(1))
	c.arithmetic(adc, reg(rcx), reg(rcx))
	c.mov(reg(rax), imm(uint32(mask)))
	c.op(bt, rcx, reg(rax))
	return below
}
