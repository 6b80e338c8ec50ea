package m88k

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/isa"
)

// op is an instruction made ready for interpret. Its second source is always
// r[s2] + constant, one of which is zero, so a register form and an immediate
// form are the same op.
type op struct {
	kind      opKind
	d, s1, s2 uint8
	constant  uint32
}

type opKind uint8

const (
	opUndecoded  opKind = iota
	opRare              // for step
	opBreakpoint        // for step, and never replaced

	// A memory op's scaled form follows it.
	opLd
	opLdScaled
	opLdD
	opLdDScaled
	opLdH
	opLdHScaled
	opLdHU
	opLdHUScaled
	opLdB
	opLdBU
	opSt
	opStScaled
	opStD
	opStDScaled
	opStH
	opStHScaled
	opStB

	opNop
	opLdaScaled // constant is the size
	opAnd
	opAndC
	opOr
	opOrC
	opXor
	opXorC
	opAdd
	opSub
	opAddu
	opSubu
	opAdduCarry // constant is the isa.Variant
	opSubuCarry
	opMul
	opDiv
	opDivu
	opCmp
	opClr
	opSet
	opExt
	opExtu
	opMak
	opRot
	opFf0
	opFf1

	// A branch's delayed form follows it. d is the bit or the condition.
	opBr
	opBrN
	opBsr
	opBsrN
	opBb0
	opBb0N
	opBb1
	opBb1N
	opBcnd
	opBcndN
	opJmp
	opJmpN
	opJsr
	opJsrN

	opFloat // constant is the isa.Op and, above it, the isa.Variant

	opLastMemory = opStB
)

var opKinds = [...]opKind{
	isa.Lda: opAddu, isa.And: opAnd, isa.Mask: opAnd, isa.Or: opOr, isa.Xor: opXor,
	isa.Add: opAdd, isa.Sub: opSub, isa.Addu: opAddu, isa.Subu: opSubu,
	isa.Mul: opMul, isa.Div: opDiv, isa.Divu: opDivu, isa.Cmp: opCmp,
	isa.Clr: opClr, isa.Set: opSet, isa.Ext: opExt, isa.Extu: opExtu, isa.Mak: opMak,
	isa.Rot: opRot, isa.Ff0: opFf0, isa.Ff1: opFf1,
	isa.Br: opBr, isa.Bsr: opBsr, isa.Bb0: opBb0, isa.Bb1: opBb1, isa.Bcnd: opBcnd, isa.Jmp: opJmp, isa.Jsr: opJsr,
}

// lower turns an instruction into an op.
func lower(in isa.Instruction) op {
	o := op{kind: opRare, d: in.D(), s1: in.S1(), s2: in.S2()}
	if in.Is(isa.Immediate) {
		o.s2, o.constant = 0, in.Constant()
	}
	switch {
	case in.Is(isa.UserSpace):
	case in.Op == isa.Ld || in.Op == isa.St:
		o.kind = memoryKind(in)
	case in.Op.Float():
		if o.d != 0 {
			o.kind, o.constant = opFloat, uint32(in.Op)|uint32(in.Variant)<<8
		}
	case in.Op >= isa.Br && in.Op <= isa.Jsr:
		if o.kind = opKinds[in.Op]; in.Is(isa.Delayed) {
			o.kind++
		}
		if target, relative := in.Target(0); relative {
			o.s2, o.constant = 0, uint32(target)
		}
	case in.Op >= isa.Lda && in.Op <= isa.Ff1:
		lowerArithmetic(in, &o)
	}
	return o
}

func memoryKind(in isa.Instruction) opKind {
	if in.Op == isa.Ld && in.D() == 0 || in.Size == 8 && in.D() == 31 {
		return opRare
	}
	kind := [...]opKind{1: opLdBU, 2: opLdHU, 4: opLd, 8: opLdD}[in.Size]
	if in.Is(isa.Signed) {
		kind = [...]opKind{1: opLdB, 2: opLdH}[in.Size]
	} else if in.Op == isa.St {
		kind = [...]opKind{1: opStB, 2: opStH, 4: opSt, 8: opStD}[in.Size]
	}
	if in.Is(isa.Scaled) && in.Size > 1 {
		kind++
	}
	return kind
}

func lowerArithmetic(in isa.Instruction, o *op) {
	o.kind = opKinds[in.Op]
	signed, carries := in.Op == isa.Add || in.Op == isa.Sub, in.Is(isa.CarryIn|isa.CarryOut)
	switch {
	case signed && (carries || o.d == 0):
		o.kind = opRare
	case carries:
		o.kind, o.constant = o.kind+opAdduCarry-opAddu, uint32(in.Variant)
	case o.d == 0 && (o.kind < opMul || o.kind > opDivu):
		o.kind = opNop
	case in.Is(isa.Complement):
		o.kind++
	case in.Is(isa.Scaled):
		o.kind, o.constant = opLdaScaled, uint32(in.Size)
	}
}

const pageWords = addr.PageSize / 4

type page [pageWords]op

// decodeCache keeps ops by physical page, so they outlive any change of mapping.
// Each word is decoded when it first runs. A write over a decoded word drops
// its whole page; data that merely shares the page does not.
type decodeCache struct {
	pages []*page // by frame of RAM
	spare []*page
	lone  page   // holds the one op that step hands to interpret
	base  uint32 // the logical address of the page that runPage is in
	bus   *bus.Bus
}

func (d *decodeCache) attach(b *bus.Bus) {
	d.bus, d.pages = b, make([]*page, len(b.RAM())/addr.PageSize)
	b.BeforeWrite(bus.Decoded, func(a addr.Physical, n uint32) {
		for _, o := range d.pages[a.Frame()][a.Offset()/4 : (a.Offset()+n+3)/4] {
			if o.kind != opUndecoded {
				d.drop(a.Frame())
				return
			}
		}
	})
}

func (d *decodeCache) drop(f addr.Frame) {
	if p := d.pages[f]; p != nil {
		*p = page{}
		d.pages[f], d.spare = nil, append(d.spare, p)
		d.bus.Unguard(f, bus.Decoded)
	}
}

func (d *decodeCache) dropAll() {
	for f := range d.pages {
		d.drop(addr.Frame(f))
	}
}

// page returns a frame's ops, or nil for a frame outside RAM.
func (c *CPU) page(f addr.Frame) *page {
	d := &c.decoded
	if int(f) >= len(d.pages) {
		return nil
	}
	if d.pages[f] == nil {
		if n := len(d.spare); n > 0 {
			d.pages[f], d.spare = d.spare[n-1], d.spare[:n-1]
		} else {
			d.pages[f] = new(page)
		}
		d.bus.Guard(f, bus.Decoded)
		c.markBreakpoints(f.Address())
	}
	return d.pages[f]
}

// decode returns the op for the instruction at a physical address, and keeps it.
func (c *CPU) decode(in isa.Instruction, at addr.Physical) op {
	p := c.page(at.Frame())
	if p == nil {
		return lower(in)
	}
	switch o := &p[at.Offset()/4]; o.kind {
	case opBreakpoint:
		return lower(in)
	case opUndecoded:
		*o = lower(in)
		return *o
	default:
		return *o
	}
}
