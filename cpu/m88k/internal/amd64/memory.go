package amd64

import (
	"math/bits"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

// effectiveAddress puts the instruction's address in a register.
func (c *compiler) effectiveAddress(to register) {
	base, offset := c.inRegister(source(c.in.S1()), rax), c.second()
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

// memory looks in the host cache, and then loads or stores.
func (c *compiler) memory() {
	space, tag := c.region.Space, offsetReadTag
	if c.in.Is(isa.UserSpace) {
		space = addr.User
	}
	if c.in.Op == isa.St {
		tag = offsetWriteTag
	}
	cache := offsetData + int32(space)*cacheSize

	again := c.here()
	c.effectiveAddress(rax)
	c.mov(reg(rcx), reg(rax))
	c.shift(shr, reg(rcx), addr.PageShift-lineShift)
	c.arithmetic(and, reg(rcx), imm((hostcache.Lines-1)<<lineShift))
	// On a hit this leaves the offset in the page.
	c.arithmetic(xor, reg(rax), indexed(frame, rcx, 0, cache+tag))
	c.test(reg(rax), hostcache.Mask(uint32(c.in.Size)))
	c.jumpIf(notEqual, c.afterwards(func() { c.missed(again) }))
	c.sized(add, wide, reg(rax), indexed(frame, rcx, 0, cache+offsetPage))

	move := c.load
	if c.in.Op == isa.St {
		move = c.store
	}
	move(c.in.D(), mem(rax, 0))
	if c.in.Size == 8 {
		move(c.in.D()+1, mem(rax, 4))
	}
}

// missed leaves so that Go can come back to again.
func (c *compiler) missed(again label) {
	exit := c.record()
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
	work := workspace(d)
	if work == rax {
		work = rcx
	}
	switch signed := c.in.Is(isa.Signed); {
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
	c.mov(reg(rcx), source(d))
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
