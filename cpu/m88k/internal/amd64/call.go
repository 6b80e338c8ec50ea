package amd64

import (
	"aviion/addr"
	"aviion/cpu/m88k/internal/native"
	"aviion/cpu/m88k/internal/region"
)

// A guest call becomes a host call, and jmp r1 becomes a host return, so that
// the host predicts them. The code after a call checks only the return address.
// Its page cannot have changed, because only Go can change it, and the stack is
// emptied on the way out to Go. If the address is not the expected one, the
// jump table finds it. So unpaired calls and returns cost speed but not
// correctness.
//
// The stack is emptied by returning from each call with rax negative. Merely dropping
// it would leave the predictor out of step for all of Go's returns that follow.

// callStack is the size of the host stack that enter lends to generated code.
const callStack = 4096

// Offsets of the words in the frame's HostStack.
const (
	goPC = offsetHostStack + 8*iota // where Go called from
	goSP
	emptySP
	fullSP
)

// runOnCallStack calls the frame's Code, and returns to Go once the stack is emptied.
func (a *assembler) runOnCallStack(dispatch label) {
	const forRoutines = 128
	a.unary(pop, field(goPC))
	a.op(wide|movStore, rsp, field(goSP))
	a.op(wide|lea, rax, mem(rsp, forRoutines))
	a.op(wide|movStore, rax, field(fullSP))
	a.sized(add, wide, reg(rsp), imm(callStack))
	a.op(wide|lea, rax, mem(rsp, -8))
	a.op(wide|movStore, rax, field(emptySP))

	a.mov(reg(rax), field(offsetTarget))
	a.unary(callTo, field(offsetCode))
	returned, leaving := a.here(), a.newLabel()
	a.op(wide|test, rax, reg(rax))
	a.jumpIf(less, leaving)
	a.call(dispatch)
	a.jump(returned)

	a.bind(leaving)
	a.mov(reg(rax), reg(rcx))
	a.op(wide|movLoad, rsp, field(goSP))
	a.unary(push, field(goPC))
	a.ret()
}

// emptyCallStack emits the end of the exit path. The exit's number is in eax.
func (a *assembler) emptyCallStack() {
	a.mov(reg(rcx), reg(rax))
	a.sized(or, wide, reg(rax), imm(^uint32(0)))
	a.ret()
}

// dispatchRoutine goes to the address in eax, unless the stack is being emptied.
func (a *assembler) dispatchRoutine(space addr.Space) {
	leaving := a.newLabel()
	a.op(wide|test, rax, reg(rax))
	a.jumpIf(less, leaving)
	a.unary(jmpTo, a.headOf(space))
	a.bind(leaving)
	a.ret()
}

// headOf returns the slot of the jump table for the address in eax. It uses
// rcx.
func (a *assembler) headOf(space addr.Space) operand {
	a.arithmetic(and, reg(rax), imm(^uint32(3)))
	a.mov(reg(rcx), reg(rax))
	a.arithmetic(and, reg(rcx), imm(4*(native.JumpSlots-1)))
	return indexed(frame, rcx, 1, jumps(space))
}

func jumps(space addr.Space) int32 { return offsetJumps + int32(space)*native.JumpSlots*8 }

// callOut emits a call whose delay slot has run. It returns the version of the
// code at the return address, if that is in this region.
func (c *compiler) callOut(s *region.Step, last uint32) *version {
	c.materialise()
	c.sized(cmp, wide, reg(rsp), field(fullSP))
	c.inFlags = false
	c.slowPath(belowOrEqual, func() { c.op(wide|movLoad, rsp, field(emptySP)) })

	target, relative := s.Target(s.PC)
	if !relative {
		c.findTarget(s, last)
		c.chargeKeepingFlags()
		c.unary(callTo, c.headOf(c.region.Space))
	} else if body := c.body(target); body != 0 {
		c.charge()
		c.jumpIf(lessOrEqual, c.outOfLine(func() { c.unary(jmpTo, c.headFor(target, last)) }))
		c.call(body)
	} else {
		c.chargeKeepingFlags()
		c.unary(callTo, c.headFor(target, last))
	}

	back, _ := s.Return()
	c.state = state{}
	c.arithmetic(cmp, reg(rax), imm(uint32(back)))
	c.jumpIf(notEqual, c.at(c.dispatch[c.region.Space]))
	if j := c.region.Find(back); j >= 0 {
		c.swapFor(j)
		return c.plainVersion(j)
	}
	if body := c.body(back); body != 0 {
		c.jump(body)
	} else {
		c.jump(c.at(c.dispatch[c.region.Space]))
	}
	return nil
}

// returnOut emits a jmp r1, whose target is in eax.
func (c *compiler) returnOut() {
	c.charge()
	c.jumpIf(lessOrEqual, c.at(c.dispatch[c.region.Space]))
	c.ret()
}
