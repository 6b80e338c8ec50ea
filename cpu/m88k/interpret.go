package m88k

import (
	"encoding/binary"
	"math/bits"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
)

// interpret runs up to n ops and returns how many it ran. It stops early, with
// nothing changed, at one that needs step. If code is not nil it is the PC's page.
func (c *CPU) interpret(code *page, n uint64) uint64 {
	fetches, left := c.code.HostCache(c.psr.Space()), n
	for left > 0 {
		if code == nil {
			at, hit := fetches.Read(c.nip, 4)
			if !hit {
				break
			}
			if code = c.decoded.pages[at/addr.PageSize]; code == nil {
				break
			}
		}
		page := c.nip / addr.PageSize
		if left = c.runPage(code, left); left == 0 {
			break
		}
		if c.nip/addr.PageSize != page {
			code = nil
		} else if o := code[c.nip/4%pageWords]; o.kind == opFloat && c.hostFloat(o) {
			c.xip, c.nip, c.fip, c.squashed = c.nip, c.fip, c.fip+4, false
			left--
			if c.nip/addr.PageSize != page {
				code = nil
			}
		} else {
			break
		}
	}
	return n - left
}

// runPage runs ops until none is left, the PC leaves the page, or an op cannot
// be run here. It returns how many are left.
//
// It calls nothing that is not inlined, so its variables stay in host registers.
func (c *CPU) runPage(code *page, left uint64) uint64 {
	const squashed = 1 // in the low bit of last
	be, r, data := binary.BigEndian, &c.r, c.data.HostCache(c.psr.Space())
	c.decoded.base = c.nip &^ (addr.PageSize - 1)
	// The three pointers count from the page's start.
	pc, next, last := c.nip-c.decoded.base, c.fip-c.decoded.base, c.xip-c.decoded.base
	if c.squashed {
		last |= squashed
	}

run:
	for ; left > 0 && pc < addr.PageSize; left-- {
		o := &code[pc/4]
		a, b := r[o.s1%32], r[o.s2%32]+o.constant
		var result uint32

		switch o.kind {
		case opLdScaled:
			b *= 4
			fallthrough
		case opLd:
			at, hit := data.Read(a+b, 4)
			if !hit {
				break run
			}
			result = be.Uint32(c.ram[at : at+4])
		case opLdDScaled:
			b *= 8
			fallthrough
		case opLdD:
			at, hit := data.Read(a+b, 8)
			if !hit {
				break run
			}
			pair := be.Uint64(c.ram[at : at+8])
			result, r[(o.d+1)%32] = uint32(pair>>32), uint32(pair)
		case opLdHScaled:
			b *= 2
			fallthrough
		case opLdH:
			at, hit := data.Read(a+b, 2)
			if !hit {
				break run
			}
			result = uint32(int16(be.Uint16(c.ram[at : at+2])))
		case opLdHUScaled:
			b *= 2
			fallthrough
		case opLdHU:
			at, hit := data.Read(a+b, 2)
			if !hit {
				break run
			}
			result = uint32(be.Uint16(c.ram[at : at+2]))
		case opLdB:
			at, hit := data.Read(a+b, 1)
			if !hit {
				break run
			}
			result = uint32(int8(c.ram[at]))
		case opLdBU:
			at, hit := data.Read(a+b, 1)
			if !hit {
				break run
			}
			result = uint32(c.ram[at])

		case opStScaled:
			b *= 4
			fallthrough
		case opSt:
			at, hit := data.Write(a+b, 4)
			if !hit {
				break run
			}
			be.PutUint32(c.ram[at:at+4], r[o.d%32])
			goto sequential
		case opStDScaled:
			b *= 8
			fallthrough
		case opStD:
			at, hit := data.Write(a+b, 8)
			if !hit {
				break run
			}
			be.PutUint64(c.ram[at:at+8], readSource(r, o.d, true))
			goto sequential
		case opStHScaled:
			b *= 2
			fallthrough
		case opStH:
			at, hit := data.Write(a+b, 2)
			if !hit {
				break run
			}
			be.PutUint16(c.ram[at:at+2], uint16(r[o.d%32]))
			goto sequential
		case opStB:
			at, hit := data.Write(a+b, 1)
			if !hit {
				break run
			}
			c.ram[at] = byte(r[o.d%32])
			goto sequential

		case opNop:
			goto sequential
		case opLdaScaled:
			result = a + r[o.s2%32]*o.constant
		case opAnd:
			result = a & b
		case opAndC:
			result = a &^ b
		case opOr:
			result = a | b
		case opOrC:
			result = a | ^b
		case opXor:
			result = a ^ b
		case opXorC:
			result = a ^ ^b
		case opAdd:
			if result = a + b; overflows(a, b, result) {
				break run
			}
		case opSub:
			if result = a - b; overflows(a, ^b, result) {
				break run
			}
		case opAddu:
			result = a + b
		case opSubu:
			result = a - b
		case opAdduCarry:
			c.addWithCarry(o, a, r[o.s2%32], 0)
			goto sequential
		case opSubuCarry:
			c.addWithCarry(o, a, ^r[o.s2%32], 1)
			goto sequential
		case opMul:
			if c.psr&SFD1 != 0 {
				break run
			}
			r[o.d%32], r[0] = a*b, 0
			goto sequential
		case opDiv:
			if int32(a|b) < 0 {
				break run
			}
			fallthrough
		case opDivu:
			if b == 0 || c.psr&SFD1 != 0 {
				break run
			}
			r[o.d%32], r[0] = a/b, 0
			goto sequential
		case opCmp:
			result = compare(a, b)

		case opClr:
			result = a &^ (fieldOnes(b) << (b & 31))
		case opSet:
			result = a | fieldOnes(b)<<(b&31)
		case opExt:
			result = extract(a, b)
		case opExtu:
			result = a >> (b & 31) & fieldOnes(b)
		case opMak:
			result = a & fieldOnes(b) << (b & 31)
		case opRot:
			result = bits.RotateLeft32(a, -int(b&31))
		case opFf0:
			result = findOne(^b)
		case opFf1:
			result = findOne(b)

		case opBsr:
			r[1] = c.decoded.base + pc + 4
			fallthrough
		case opBr:
			last, pc, next = pc|squashed, pc+b, pc+b+4
			continue
		case opBsrN:
			r[1] = c.decoded.base + pc + 8
			fallthrough
		case opBrN:
			last, pc, next = pc, next, pc+b
			continue
		case opBb0:
			a = ^a
			fallthrough
		case opBb1:
			if a>>(o.d%32)&1 == 0 {
				goto sequential
			}
			last, pc, next = pc|squashed, pc+b, pc+b+4
			continue
		case opBb0N:
			a = ^a
			fallthrough
		case opBb1N:
			if a>>(o.d%32)&1 == 0 {
				goto sequential
			}
			last, pc, next = pc, next, pc+b
			continue
		case opBcnd:
			if !meets(a, o.d) {
				goto sequential
			}
			last, pc, next = pc|squashed, pc+b, pc+b+4
			continue
		case opBcndN:
			if !meets(a, o.d) {
				goto sequential
			}
			last, pc, next = pc, next, pc+b
			continue
		case opJsr:
			r[1] = c.decoded.base + pc + 4
			fallthrough
		case opJmp:
			b = b&^3 - c.decoded.base
			last, pc, next = pc|squashed, b, b+4
			continue
		case opJsrN:
			r[1] = c.decoded.base + pc + 8
			fallthrough
		case opJmpN:
			last, pc, next = pc, next, b&^3-c.decoded.base
			continue

		default:
			break run
		}
		r[o.d%32] = result
	sequential:
		last, pc, next = pc, next, next+4
	}

	base := c.decoded.base
	c.xip, c.nip, c.fip, c.squashed = base+last&^squashed, base+pc, base+next, last&squashed != 0
	return left
}

// addWithCarry runs addu and subu with .ci, .co or .cio.
func (c *CPU) addWithCarry(o *op, a, b, carry uint32) {
	if isa.Variant(o.constant)&isa.CarryIn != 0 {
		carry = uint32(c.psr/C) & 1
	}
	sum := uint64(a) + uint64(b) + uint64(carry)
	if isa.Variant(o.constant)&isa.CarryOut != 0 {
		c.psr = c.psr&^C | PSR(sum>>32)*C
	}
	c.r[o.d%32], c.r[0] = uint32(sum), 0
}
