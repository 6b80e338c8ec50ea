package amd64

import (
	"math/bits"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// effectiveAddress puts the instruction's address in a register.
func (c *compiler) effectiveAddress(to register) {
	first, offset := c.source(c.in.S1()), c.second()
	if first.kind == constant && !c.in.Is(isa.Scaled) {
		c.mov(reg(to), offset)
		return
	}
	base := c.inRegister(first, rax)
	if offset.kind == constant {
		c.op(lea, to, mem(base, offset.value))
		return
	}
	var scale uint8
	if c.in.Is(isa.Scaled) {
		scale = uint8(bits.TrailingZeros8(c.in.Size))
	}
	c.op(lea, to, indexed(base, c.inRegister(offset, rcx), scale, 0))
}

func tagOffset(write int) int32 { return [...]int32{offsetReadTag, offsetWriteTag}[write] }

// writes returns 1 for a store and 0 for a load.
func writes(in isa.Instruction) int {
	if in.Op == isa.St {
		return 1
	}
	return 0
}

// lookUp returns the line of the host cache for the address in eax. It uses rcx.
func (a *assembler) lookUp(space addr.Space, modern bool) operand {
	if modern {
		a.rorx(rcx, rax, addr.PageShift-lineShift)
	} else {
		a.mov(reg(rcx), reg(rax))
		a.shift(shr, reg(rcx), addr.PageShift-lineShift)
	}
	a.arithmetic(and, reg(rcx), imm((hostcache.Lines-1)<<lineShift))
	return indexed(frame, rcx, 0, offsetData+int32(space)*cacheSize)
}

// line describes the host cache line that an access has looked up.
type line struct {
	width       opcode // of its tag
	page        operand
	missHandler uintptr // the routine to call on a miss
}

// findLine xors the address in eax with its tag. On a hit that leaves the offset in the page.
func (c *compiler) findLine(space addr.Space, write int) line {
	if c.onStack() {
		c.sized(xor, wide, reg(rax), stackTag(write))
		return line{wide, stackPage(), c.findStack[space][write]}
	}
	l := c.lookUp(space, c.modern)
	c.arithmetic(xor, reg(rax), l.plus(tagOffset(write)))
	return line{0, l.plus(offsetPage), c.refill[space][write]}
}

// memory looks in the host cache, and then loads or stores.
func (c *compiler) memory() {
	space := c.region.Space
	if c.in.Is(isa.UserSpace) {
		space = addr.User
	}

	again, found := c.here(), c.newLabel()
	c.effectiveAddress(rax)
	line := c.findLine(space, writes(c.in))
	c.unary(line.width|testConst, reg(rax))
	c.word(hostcache.Mask(uint32(c.in.Size)))
	c.jumpIf(notEqual, c.outOfLine(func() { c.missed(again, found, line.missHandler) }))
	if c.in.Op == isa.Ld && c.in.Size < 8 {
		// Indexed addressing gives the value a cycle sooner than a separate
		// addition.
		c.op(wide|movLoad, rcx, line.page)
		c.move(indexed(rcx, rax, 0, 0))
		return
	}
	c.sized(add, wide, reg(rax), line.page)
	c.bind(found)
	c.move(mem(rax, 0))
}

// move does the current load or store at a place in the host's memory. It uses rcx.
func (c *compiler) move(at operand) {
	move := c.load
	if c.in.Op == isa.St {
		move = c.store
	}
	move(c.in.D(), at)
	if c.in.Size == 8 {
		move(c.in.D()+1, at.plus(4))
	}
}

// missed emits the path for a host cache miss. It calls missHandler and, if
// that fails, exits so that Go can refill the cache and resume at again.
func (c *compiler) missed(again, found label, missHandler uintptr) {
	misaligned := c.newLabel()
	if c.in.Size > 1 {
		c.testByte(reg(rax), c.in.Size-1)
		c.jumpIf(notEqual, misaligned)
	}
	c.call(c.at(missHandler))
	c.jumpIf(equal, again)
	if c.in.Op == isa.St && c.in.Size <= 4 {
		c.jumpIf(below, found)
	}
	c.bind(misaligned)

	exit := c.recordExit()
	if !c.floatChecked {
		c.leaveBy(exit)
		c.retries[exit] = again
		return
	}
	c.call(c.at(c.saveFloats))
	c.leaveBy(exit)
	c.retries[exit] = c.here()
	c.call(c.at(c.loadFloats))
	c.jump(again)
}

func (c *compiler) load(d uint8, from operand) {
	work := c.workspace(d)
	if work == rax {
		work = rcx
	}
	switch signed := c.in.Is(isa.Signed); {
	case c.in.Size >= 4 && c.modern:
		c.op(movbeLoad, work, from)
	case c.in.Size >= 4:
		c.mov(reg(work), from)
		c.bswap(work)
	case c.in.Size == 2:
		c.op(movzx16, work, from)
		c.bswap(work)
		if signed {
			c.shift(sar, reg(work), 16)
		} else {
			c.shift(shr, reg(work), 16)
		}
	case signed:
		c.op(movsx8, work, from)
	default:
		c.op(movzx8, work, from)
	}
	c.write(d, reg(work))
}

func (c *compiler) store(d uint8, to operand) {
	if c.in.Size >= 4 && c.modern {
		c.op(movbeStore, c.inRegister(c.source(d), rcx), to)
		return
	}
	c.mov(reg(rcx), c.source(d))
	switch c.in.Size {
	case 1:
		c.op(movStore8, rcx, to)
	case 2:
		c.bswap(rcx)
		c.shift(shr, reg(rcx), 16)
		c.op(movStore16, rcx, to)
	default:
		c.bswap(rcx)
		c.mov(to, reg(rcx))
	}
}
