package amd64

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/isa"
)

// squashed marks, in the frame's Last, a branch with no delay slot.
const squashed = 1

func (c *compiler) branch(i int) {
	s := &c.region.Steps[i]
	if !s.FallsThrough() {
		c.taken(i)
		return
	}

	target, _ := s.Target(s.PC)
	switch inside := c.region.Find(target); {
	case target <= s.PC:
		// A loop is likely to go round, so its path stays in line.
		fall := c.newLabel()
		c.jumpIf(c.condition()^1, fall)
		untaken := c.state
		c.taken(i)
		c.state = untaken
		c.bind(fall)
	case inside >= 0 && !s.Is(isa.Delayed):
		c.ran++
		c.settle()
		c.jumpIf(c.condition(), c.bodies[inside])
		return
	default:
		holds := c.condition()
		c.jumpIf(holds, c.afterwards(func() { c.taken(i) }))
	}
	c.ran++
}

// taken emits a branch's effects, its delay slot and the jump.
func (c *compiler) taken(i int) {
	s := &c.region.Steps[i]
	target, relative := s.Target(s.PC)
	if !relative {
		c.mov(reg(rax), source(s.S2()))
		c.arithmetic(and, reg(rax), imm(^uint32(3)))
	}
	back, calls := s.Return()
	if calls {
		c.write(1, imm(uint32(back)))
	}
	c.ran++

	last := uint32(s.PC) | squashed
	if s.Is(isa.Delayed) {
		if !relative {
			c.mov(field(offsetTarget), reg(rax))
		}
		c.in, c.pc, c.next, c.nextInTarget = s.Slot, s.PC+4, target, !relative
		c.instruction()
		if last = uint32(c.pc); !relative {
			c.mov(reg(rax), field(offsetTarget))
		}
	}

	jump := func() {
		if relative {
			c.goTo(target, last)
		} else {
			c.goToEAX(last, s.Op == isa.Jmp && s.S2() == 1)
		}
	}
	if j := c.region.Find(back); calls && j >= 0 && c.region.Steps[j].Entry && c.heads[j] == 0 {
		c.callAndReturn(i, j, jump)
	} else {
		jump()
	}
}

// callAndReturn makes a call at step i teach the host's return predictor the head
// of step j. The address that the host pushes is thrown away at once, so nothing
// but speed depends on the guest's calls and returns being paired.
func (c *compiler) callAndReturn(i, j int, jump func()) {
	c.call(c.afterwards(func() {
		c.unary(pop, reg(rcx))
		jump()
	}))
	if c.head(j); j != i+1 {
		c.jump(c.bodies[j])
	}
}

// settle charges the budget, and leaves the flags alone.
func (c *compiler) settle() {
	if c.ran > 0 {
		c.op(wide|lea, budget, mem(budget, -int32(c.ran)))
		c.ran = 0
	}
}

// goTo ends a path with a jump to a known address. Only a forward jump within the
// region may leave the budget unchecked.
func (c *compiler) goTo(target addr.Logical, last uint32) {
	var body label
	if i := c.region.Find(target); i >= 0 && target > addr.Logical(last) {
		c.settle()
		c.jump(c.bodies[i])
		return
	} else if i >= 0 {
		body = c.bodies[i]
	} else if entry, ok := c.region.Translated[target]; ok {
		body = c.at(entry.Body)
	}

	c.sized(sub, wide, reg(budget), imm(uint32(c.ran)))
	if body != 0 {
		c.jumpIf(greater, body)
	}
	c.mov(field(offsetLast), imm(last))
	c.mov(reg(rax), imm(uint32(target)))
	c.unary(jmpTo, field(c.jumps()+8*int32(native.JumpSlot(uint32(target)))))
}

// goToEAX ends a path with a jump to a computed address.
func (c *compiler) goToEAX(last uint32, returns bool) {
	c.settle()
	c.mov(field(offsetLast), imm(last))
	c.mov(reg(rcx), reg(rax))
	c.arithmetic(and, reg(rcx), imm(4*(native.JumpSlots-1)))
	if head := indexed(frame, rcx, 1, c.jumps()); returns {
		c.unary(push, head)
		c.ret()
	} else {
		c.unary(jmpTo, head)
	}
}

func (c *compiler) jumps() int32 { return offsetJumps + int32(c.region.Space)*native.JumpSlots*8 }

// comparison is the latest cmp, for as long as a branch on its result can test
// the operands instead.
type comparison struct {
	result  uint8 // 0 for none
	a, b    operand
	inFlags bool // the host's flags still show it
	intact  bool // its operands have not changed
}

func (k *comparison) forget(n uint8) {
	if n == k.result {
		*k = comparison{}
	} else if k.a == place(n) || k.b == place(n) {
		k.intact = false
	}
}

// condition tests whether the present branch or trap is taken.
func (c *compiler) condition() condition {
	in, k := c.in, c.compared
	value := place(in.S1())
	c.compared.inFlags = false
	switch in.Op {
	case isa.Tbnd:
		c.arithmetic(cmp, value, c.second())
		return above
	case isa.Bcnd, isa.Tcnd:
		return c.meets(value, in.D())
	}

	holds := notEqual
	if bit := in.D(); k.result != 0 && k.result == in.S1() && bit >= 2 && bit <= 11 && (k.inFlags || k.intact) {
		if !k.inFlags {
			c.arithmetic(cmp, k.a, k.b)
		}
		c.compared.inFlags = true
		holds = [...]condition{2: equal, notEqual, greater, lessOrEqual, less, greaterEqual, above, belowOrEqual, below, aboveOrEqual}[bit]
	} else {
		c.test(value, 1<<bit)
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
