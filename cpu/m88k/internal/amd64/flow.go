package amd64

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
	"aviion/cpu/m88k/isa"
)

// squashed marks, in the frame's Last, a branch with no delay slot.
const squashed = 1

// branch emits a conditional branch, and goes on with the path that does not take it.
func (c *compiler) branch(i int) {
	s := &c.region.Steps[i]
	target, _ := s.Target(s.PC)
	holds := c.condition()
	takePath := func() {
		if v := c.taken(i); v != nil {
			c.jump(v.label)
		}
	}
	if j := c.region.Find(target); j > i && !s.Is(isa.Delayed) && c.pending == c.versionFor(j, false).pending {
		c.ran++
		c.settle()
		c.jumpIf(holds, c.versionFor(j, false).label)
		return
	}
	if target > s.PC {
		c.jumpIf(holds, c.afterwards(takePath))
	} else {
		// A loop is likely to go round, so its path stays in line.
		fall, untaken := c.newLabel(), c.state
		c.jumpIf(holds^1, fall)
		takePath()
		c.state = untaken
		c.bind(fall)
	}
	c.ran++
}

// taken emits a branch's effects, its delay slot and the jump, unless that is to
// a version, which it returns.
func (c *compiler) taken(i int) *version {
	s := &c.region.Steps[i]
	target, relative := s.Target(s.PC)
	if !relative {
		c.prepare(s.Reads(), 0)
		if s.Is(isa.Delayed) || s.Calls() {
			c.mov(field(offsetTarget), source(s.S2()))
		}
	}
	back, calls := s.Return()
	if calls {
		c.write(1, imm(uint32(back)))
	}
	c.ran++

	last := uint32(s.PC) | squashed
	if s.Is(isa.Delayed) {
		c.in, c.pc, c.next, c.nextInTarget = s.Slot, s.PC+4, target, !relative
		c.instruction()
		last = uint32(c.pc)
	}

	j := c.region.Find(back)
	if !calls || j < 0 || !c.region.Steps[j].Entry {
		return c.jumpOut(s, last)
	}
	// The call teaches the host's return predictor the head of step j. The address
	// that the host pushes is thrown away at once, so nothing but speed depends on
	// the guest's calls and returns being paired.
	c.call(c.afterwards(func() {
		c.unary(pop, reg(rcx))
		if v := c.jumpOut(s, last); v != nil {
			c.jump(v.label)
		}
	}))
	c.head(j)
	return c.plainVersion(j)
}

func (c *compiler) jumpOut(s *region.Step, last uint32) *version {
	if target, relative := s.Target(s.PC); relative {
		return c.goTo(target, last)
	}
	c.realise()
	c.settle()
	c.mov(field(offsetLast), imm(last))
	if changed := s.Writes() | slotWrites(s); changed>>s.S2()&1 != 0 {
		c.mov(reg(rax), field(offsetTarget))
	} else {
		c.mov(reg(rax), source(s.S2()))
	}
	c.arithmetic(and, reg(rax), imm(^uint32(3)))
	c.mov(reg(rcx), reg(rax))
	c.arithmetic(and, reg(rcx), imm(4*(native.JumpSlots-1)))
	if head := indexed(frame, rcx, 1, c.jumps()); s.Op == isa.Jmp && s.S2() == 1 {
		c.unary(push, head)
		c.ret()
	} else {
		c.unary(jmpTo, head)
	}
	return nil
}

func slotWrites(s *region.Step) uint32 {
	if s.Is(isa.Delayed) {
		return s.Slot.Writes()
	}
	return 0
}

// settle charges the budget, and leaves the flags alone.
func (c *compiler) settle() {
	if c.ran > 0 {
		c.op(wide|lea, budget, mem(budget, -int32(c.ran)))
		c.ran = 0
	}
}

// goTo ends a path with a jump to a known address. A forward jump within the region
// is the only kind that leaves the budget unchecked; it is left to the caller, and
// goTo returns its version.
func (c *compiler) goTo(target addr.Logical, last uint32) *version {
	var body label
	if i := c.region.Find(target); i >= 0 {
		forward := target > addr.Logical(last)
		v := c.versionFor(i, !forward)
		if c.pending != v.pending {
			c.realise()
		}
		if body = v.label; forward {
			c.settle()
			return v
		}
	} else if c.realise(); c.region.Translated[target].Body != 0 {
		body = c.at(c.region.Translated[target].Body)
	}

	c.sized(sub, wide, reg(budget), imm(uint32(c.ran)))
	if c.inFlags = false; body != 0 {
		c.jumpIf(greater, body)
		c.realise()
	}
	c.mov(field(offsetLast), imm(last))
	c.mov(reg(rax), imm(uint32(target)))
	c.unary(jmpTo, field(c.jumps()+8*int32(native.JumpSlot(uint32(target)))))
	return nil
}

func (c *compiler) jumps() int32 { return offsetJumps + int32(c.region.Space)*native.JumpSlots*8 }

// condition tests whether the present branch or trap is taken.
func (c *compiler) condition() (holds condition) {
	in, value := c.in, place(c.in.S1())
	onBit := in.Op == isa.Bb0 || in.Op == isa.Bb1 || in.Op == isa.Tb0 || in.Op == isa.Tb1
	if bit := in.D(); onBit && c.pending.result != 0 && c.pending.result == in.S1() && bit >= 2 && bit <= 11 {
		c.compareOperands()
		holds = [...]condition{2: equal, notEqual, greater, lessOrEqual, less, greaterEqual, above, belowOrEqual, below, aboveOrEqual}[bit]
	} else {
		c.prepare(in.Reads(), 0)
		switch c.inFlags = false; {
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
