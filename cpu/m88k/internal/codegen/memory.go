package codegen

import (
	"math/bits"
	"unsafe"

	"aviion/addr"
	"aviion/cpu/m88k/internal/emit"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
	"aviion/mmu/cmmu"
)

// addressing is the part of an access's address that comes from registers.
type addressing struct {
	base, index, scale uint8
}

func addressingOf(in isa.Instruction) (a addressing, offset uint32) {
	switch {
	case in.Is(isa.Immediate):
		return addressing{base: in.S1()}, in.Constant()
	case in.Is(isa.Scaled):
		return addressing{in.S1(), in.S2(), uint8(bits.TrailingZeros8(in.Size))}, 0
	case in.S1() == 0:
		return addressing{base: in.S2()}, 0
	default:
		return addressing{base: in.S1(), index: in.S2()}, 0
	}
}

// address returns an address as a constant, or in a guest register that holds
// it already, or else in the register to. It uses T0 and T1.
func (c *compiler) address(a addressing, offset uint32, to emit.Operand) emit.Operand {
	first := c.outOfMemory(c.source(a.base), t0)
	sum := emit.Indexed(first, c.outOfMemory(c.source(a.index), t1), a.scale, int32(offset))
	switch {
	case sum.Base == emit.None && sum.Index == emit.None:
		return emit.Imm(uint32(sum.Value))
	case sum.Index == emit.None && sum.Value == 0:
		return first
	default:
		c.Address(to, sum)
		return to
	}
}

// effectiveAddress is address for the current instruction.
func (c *compiler) effectiveAddress(to emit.Operand) emit.Operand {
	a, offset := addressingOf(c.in)
	return c.address(a, offset, to)
}

// writes returns 1 for an access that writes and 0 for a load.
func writes(in isa.Instruction) int {
	if in.Op == isa.Ld {
		return 0
	}
	return 1
}

// line is a line of the host cache, or the copy of one.
type line struct {
	tags [2]emit.Operand // for a read and for a write
	page emit.Operand
}

func lineAt(start emit.Operand) line {
	var l hostcache.Line
	return line{
		[2]emit.Operand{start.Plus(distance(&l, &l.ReadTag)).Sized(4), start.Plus(distance(&l, &l.WriteTag)).Sized(4)},
		start.Plus(distance(&l, &l.Page)).Wide(),
	}
}

const (
	lineSize  = uint32(unsafe.Sizeof(hostcache.Line{}))
	lineShift = 4
	_         = uint(lineSize-1<<lineShift) + uint(1<<lineShift-lineSize) // they must agree
)

// lineOffset puts in T1 the offset of an address's line in a host cache.
func (g *Generator) lineOffset(address emit.Operand) {
	g.Binary(emit.RotateRight, t1, address, emit.Imm(addr.PageShift-lineShift))
	g.Binary(emit.And, t1, t1, emit.Imm((hostcache.Lines-1)<<lineShift))
}

// lookUp returns an address's line of the host cache. It uses T1.
func (g *Generator) lookUp(space addr.Space, address emit.Operand) line {
	g.lineOffset(address)
	return lineAt(g.Simplify(element(field(g, &g.frame.Data[space].Lines[0]), t1, 0)))
}

// findLine puts in T0 the address xor its tag, which on a hit is the offset in
// the page. It returns T0 at the tag's size, and the line's pointer to the page.
func (c *compiler) findLine(space addr.Space, address emit.Operand, write int) (offset, page emit.Operand) {
	l := c.stackLine(space)
	if !c.onStack() {
		l = c.lookUp(space, address)
	}
	offset = t0.Sized(l.tags[write].Size)
	c.Binary(emit.Xor, offset, address.Sized(offset.Size), l.tags[write])
	return offset, l.page
}

// memory looks in the host cache, and then loads, stores or exchanges.
func (c *compiler) memory() {
	space := c.region.Space
	if c.in.Is(isa.UserSpace) {
		space = addr.User
	}
	write, size := writes(c.in), uint32(c.in.Size)
	again, found, done := c.Here(), c.NewLabel(), c.NewLabel()
	missed := c.outOfLine(func() { c.missed(space, again, found, done) })

	switch address := c.effectiveAddress(t0); {
	case address.Kind != emit.Constant:
		offset, page := c.findLine(space, address, write)
		c.Test(offset, hostcache.Mask(size))
		c.JumpIf(emit.NotEqual, missed)
		if write == 0 && size < 8 {
			// Indexed addressing gives the value a cycle sooner than a separate addition.
			c.Move(t1.Wide(), page)
			c.move(emit.Indexed(t1, t0, 0, 0))
			c.Bind(done)
			return
		}
		c.Binary(emit.Add, t0.Wide(), t0.Wide(), page)
	case uint32(address.Value)%size != 0:
		c.Jump(missed)
	default:
		a := addr.Logical(address.Value)
		l := lineAt(field(c.Generator, c.frame.Data[space].Line(uint32(a))))
		c.Compare(l.tags[write], emit.Imm(uint32(a.Page())))
		c.JumpIf(emit.NotEqual, missed)
		c.Binary(emit.Add, t0.Wide(), l.page, emit.Imm(a.Offset()))
	}
	c.Bind(found)
	c.move(emit.At(t0, 0))
	c.Bind(done)
}

// move does the current access at a place in the host's memory. It uses T1.
func (c *compiler) move(at emit.Operand) {
	d, words := c.in.D(), max(c.in.Size/4, 1)
	at = at.Sized(min(c.in.Size, 4))
	if c.in.Op == isa.Xmem {
		old := field(c.Generator, &c.frame.Scratch[0])
		c.LoadBig(t1, at, false)
		c.Move(old, t1)
		c.StoreBig(at, c.source(d))
		c.write(d, old)
		return
	}
	for i := range words {
		if word := at.Plus(4 * int32(i)); c.in.Op == isa.St {
			c.StoreBig(word, c.source(d+i))
		} else {
			work := c.workspace(d+i, t1)
			c.LoadBig(work, word, c.in.Is(isa.Signed))
			c.write(d+i, work)
		}
	}
}

// missed emits the path for a miss in the host cache. A routine tries to fill the
// line, and if it cannot, Go makes the access.
func (c *compiler) missed(space addr.Space, again, found, done emit.Label) {
	address, slow := c.effectiveAddress(t0), c.NewLabel()
	if isDevice := address.Kind == emit.Constant && uint32(address.Value) >= uint32(cmmu.Base(0)); !isDevice {
		routine := c.refill[space][writes(c.in)]
		if c.onStack() && address.Kind != emit.Constant {
			routine = c.findStack[space][writes(c.in)]
		}
		c.Move(t0, address)
		if c.in.Size > 1 {
			c.Test(t0, uint32(c.in.Size)-1)
			c.JumpIf(emit.NotEqual, slow)
		}
		c.Call(c.LabelAt(routine))
		c.JumpIf(emit.Equal, again)
		if c.in.Op == isa.St && c.in.Size <= 4 {
			c.JumpIf(emit.Below, found)
		}
	}
	c.Bind(slow)
	c.callGo()
	c.Jump(done)
}
