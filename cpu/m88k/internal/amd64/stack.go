package amd64

import (
	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// Accesses through the stack and frame pointers nearly always find the same
// page as the last one did. They check only a copy of that page's host cache
// line, which has a fixed location. The copy is invalidated whenever the host
// cache may have changed.

// stackTag returns the copy's tag for a read (0) or a write (1). It is 64 bits
// wide, so that it has a value that matches no address.
func stackTag(write int) operand { return field(offsetStack + 8*int32(write)) }

func stackPage() operand { return field(offsetStack + 16) }

func (c *compiler) onStack() bool {
	in := c.in
	switch {
	case in.Is(isa.UserSpace):
		return false
	case in.Is(isa.Immediate):
		return in.S1() >= 30
	default:
		return in.S1() == 0 && in.S2() >= 30 && !in.Is(isa.Scaled)
	}
}

func (a *assembler) invalidateStackLine() {
	for write := range 2 {
		a.unary(wide|movConst, stackTag(write))
		a.word(hostcache.Mask(1))
	}
}

// findStackRoutine is like the refill routine, for an access that has missed the
// copy: rax is its address xor the copy's tag.
func (a *assembler) findStackRoutine(space addr.Space, write int, refill uintptr) {
	a.sized(xor, wide, reg(rax), stackTag(write))
	line := a.lookUp(space, false)
	a.arithmetic(xor, reg(rax), line.plus(tagOffset(write)))
	a.test(reg(rax), hostcache.Mask(1))
	a.jumpIf(notEqual, a.at(refill))

	a.invalidateStackLine()
	a.op(wide|movLoad, rax, line.plus(offsetPage))
	a.op(wide|movStore, rax, stackPage())
	a.mov(reg(rax), line.plus(offsetReadTag))
	a.op(wide|movStore, rax, stackTag(0))
	readOnly := a.newLabel()
	a.arithmetic(cmp, reg(rax), line.plus(offsetWriteTag))
	a.jumpIf(notEqual, readOnly)
	a.op(wide|movStore, rax, stackTag(1))
	a.bind(readOnly)
	a.arithmetic(xor, reg(rax), reg(rax))
	a.ret()
}
