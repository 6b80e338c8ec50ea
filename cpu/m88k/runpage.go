package m88k

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
)

const (
	opSize  = int64(unsafe.Sizeof(op{}))
	opShift = 4
)

// plus returns the op some bytes further on, which must be in the same page.
func (o *op) plus(bytes int64) *op { return (*op)(unsafe.Add(unsafe.Pointer(o), bytes)) }

// place returns the op's host address, for counting with. Pages are on the heap,
// and do not move.
func (o *op) place() int64 { return int64(uintptr(unsafe.Pointer(o))) }

func (o *op) address(r *registers) uint32 { return r[o.s1] + r[o.s2]*o.extra + o.constant }

// flow is what runPage seldom needs. It is in memory to leave the host's registers
// to the rest.
type flow struct {
	base  uint32 // the page's address
	first int64  // the place of its first op
	data  *hostcache.Cache
	// handOver stops a jump that lands on an entry of translated code.
	handOver bool

	// The latest jump came from one place, plus 1 if it had no delay slot, to another.
	from, landed int64
	// While a delay slot is due, slot is its place, and these keep the jump and the true end.
	slot, target, end int64
}

// address returns the address of a place, in the page or out of it.
func (f *flow) address(place int64) uint32 { return f.base + 4*uint32((place-f.first)>>opShift) }

func (f *flow) placeOf(a uint32) int64 { return f.first + int64((a-f.base)/4)*opSize }

// runPage runs ops until none is left, the PC leaves the page, or an op cannot
// be run here. It returns how many are left. The PC must not be a delay slot.
//
// Its shape is for the host. The inner loop calls nothing that is not inlined, so
// its variables stay in registers. It finds a kind by comparisons, commonest first,
// and has no switch large enough to become a jump table: cloud hosts turn off the
// prediction of indirect jumps, and there one costs as much as three whole ops.
func (c *CPU) runPage(code *page, left int) int {
	f := &c.flow
	f.base, f.first, f.data = uint32(c.PC().Page()), code[0].place(), c.hostCache(&c.fast.Data)
	be, r, o := binary.BigEndian, &c.r, code.at(c.nip)
	// The budget runs out at the place end, which moves with each jump, so that
	// nothing need be counted.
	end := o.place() + int64(left)*opSize
	if f.from, f.landed, f.slot = f.placeOf(c.xip), o.place(), 0; c.squashed {
		f.from++
	}
	var to int64

run:
	for ; o.place() < end; o = o.plus(opSize) {
		kind := o.kind
		if kind == opAddu {
			r[o.d] = r[o.s1] + r[o.s2] + o.constant | o.extra
			if o = o.plus(opSize); o.place() >= end {
				break
			}
			kind = o.kind
		}

		if kind < opIfClear {
			a := o.address(r)
			line := f.data.Line(a)
			if kind < opSt {
				switch a ^= line.ReadTag; {
				case kind == opLd && hostcache.Hit(a, 4):
					r[o.d] = be.Uint32(line.Word(a)[:])
				case kind == opLdBU && hostcache.Hit(a, 1):
					r[o.d] = uint32(*line.Byte(a))
				case kind == opLdD && hostcache.Hit(a, 8):
					r[o.d], r[o.d+1] = be.Uint32(line.Word(a)[:]), be.Uint32(line.Word(a + 4)[:])
				case kind == opLdB && hostcache.Hit(a, 1):
					r[o.d] = uint32(int8(*line.Byte(a)))
				case kind == opLdH && hostcache.Hit(a, 2):
					r[o.d] = uint32(int16(be.Uint16(line.Half(a)[:])))
				case kind == opLdHU && hostcache.Hit(a, 2):
					r[o.d] = uint32(be.Uint16(line.Half(a)[:]))
				default:
					break run
				}
				continue
			}
			switch a ^= line.WriteTag; {
			case kind == opSt && hostcache.Hit(a, 4):
				be.PutUint32(line.Word(a)[:], r[o.d])
			case kind == opStB && hostcache.Hit(a, 1):
				*line.Byte(a) = byte(r[o.d])
			case kind == opStD && hostcache.Hit(a, 8):
				be.PutUint32(line.Word(a)[:], r[o.d])
				be.PutUint32(line.Word(a + 4)[:], r[(o.d+1)%32])
			case kind == opStH && hostcache.Hit(a, 2):
				be.PutUint16(line.Half(a)[:], uint16(r[o.d]))
			default:
				break run
			}
			continue
		}

		if kind > opCmp {
			a, b := r[o.s1], r[o.s2]+o.constant
			switch {
			case kind == opAddu:
				r[o.d] = a + b | o.extra
			case kind == opField:
				r[o.d] = bits.RotateLeft32(a, int(o.extra)) & b
			case kind == opXor:
				r[o.d] = a ^ b
			case kind == opSubu:
				r[o.d] = a - b
			case kind == opOr:
				r[o.d] = a | b
			case kind == opAnd:
				r[o.d] = a & b
			case kind <= opCarry:
				switch extra := o.extra; {
				case kind == opCarry:
					carry := extra & subtracts
					if b ^= -carry; isa.Variant(extra)&isa.CarryIn != 0 {
						carry = c.psr.carry()
					}
					sum := uint64(a) + uint64(b) + uint64(carry)
					if a = uint32(sum); isa.Variant(extra)&isa.CarryOut != 0 {
						c.psr = c.psr.withCarry(uint32(sum >> 32))
					}
				case c.psr&SFD1 != 0:
					break run
				case kind == opMul:
					a *= b
				case b == 0 || (a|b)&extra != 0:
					break run
				default:
					a /= b
				}
				r[o.d], r[0] = a, 0
			case kind <= opXorC:
				switch kind {
				case opLda:
					a += b * o.extra
				case opAdd, opSub:
					exact := int64(int32(a)) + int64(int32(b))*(1-2*int64(kind-opAdd))
					if a = uint32(exact); int64(int32(a)) != exact {
						break run
					}
				case opAndC:
					a &^= b
				case opOrC:
					a |= ^b
				default:
					a ^= ^b
				}
				r[o.d] = a
			default:
				switch kind {
				case opExt:
					a = extract(a, b)
				case opExtu:
					a = a >> (b & 31) & fieldOnes(b)
				case opMak:
					a = a & fieldOnes(b) << (b & 31)
				case opClr:
					a &^= fieldOnes(b) << (b & 31)
				case opSet:
					a |= fieldOnes(b) << (b & 31)
				case opRot:
					a = bits.RotateLeft32(a, -int(b&31))
				case opFf0:
					a = findOne(^b)
				default:
					a = findOne(b)
				}
				r[o.d] = a
			}
			continue
		}

		if kind == opCmp {
			r[o.d] = compare(r[o.s1], r[o.s2]+o.constant)
			if kind = o.plus(opSize).kind; kind-opIfClear > opIfSet-opIfClear || o.place()+opSize >= end {
				continue
			}
			o = o.plus(opSize)
		}
		switch to = o.place() + int64(int32(o.constant)); {
		case kind == opIfSet:
			if r[o.s1]&o.extra == 0 {
				continue
			}
		case kind == opIfClear:
			if r[o.s1]&o.extra != 0 {
				continue
			}
		case kind == opBcnd:
			if !meets(r[o.s1], uint8(o.extra)) {
				continue
			}
		case f.slot == 0:
			if kind != opBsr {
				to = f.placeOf(r[o.s1])
			}
			if kind != opJmp {
				r[1] = f.address(o.place()) + 4 + 4*uint32(o.d)
			}
		}

		if f.slot != 0 {
			break
		}
		if o.d == 0 {
			f.from = o.place() + 1
		} else if slot := o.plus(opSize); slot.kind == opAddu && slot.place() < end {
			o, f.from = slot, slot.place()
			r[o.d] = r[o.s1] + r[o.s2] + o.constant | o.extra
		} else {
			f.slot, f.target, f.end = slot.place(), to, end
			end = min(end, slot.place()+opSize)
			continue
		}
		o = o.plus(opSize)
		goto jump
	}

	if f.slot != 0 && o.place() > f.slot {
		to, end, f.from, f.slot = f.target, f.end, f.slot, 0
		goto jump
	}
	if o.place() < end {
		switch {
		case o.kind == opFloat && c.hostFloat(o), o.kind >= opSt && o.kind <= opStH && c.storeOutsideFence(o):
			o = o.plus(opSize)
			goto run
		case o.kind >= opLd && o.kind <= opStH && c.refill(o):
			goto run
		}
	}
	return c.leavePage(o.place(), end)

jump: // o follows the last op that ran
	end, f.landed = end+to-o.place(), to
	if uint64(to-f.first) >= pageWords*uint64(opSize) {
		return c.leavePage(to, end)
	}
	if o = o.plus(to - o.place()); o.entry && f.handOver {
		return c.leavePage(to, end)
	}
	goto run
}

// leavePage sets the pipeline for a stop at a place, and returns the budget left.
func (c *CPU) leavePage(place, end int64) int {
	f, after := &c.flow, place+opSize
	if place != f.landed {
		f.from = place - opSize
	}
	if f.slot != 0 {
		after, end = f.target, f.end
	}
	c.xip, c.nip, c.fip, c.squashed = f.address(f.from), f.address(place), f.address(after), f.from&1 != 0
	return int((end - place) / opSize)
}
