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

// hostAddr returns the op's host address, for use in arithmetic. Pages are on
// the heap, and do not move.
func (o *op) hostAddr() int64 { return int64(uintptr(unsafe.Pointer(o))) }

func (o *op) address(r *registers) uint32 { return r[o.s1] + r[o.s2]*o.extra + o.constant }

// flow holds the variables that runPage seldom needs. Keeping them in memory
// leaves the host's registers for the others.
type flow struct {
	base  uint32 // the page's address
	first int64  // the host address of its first op
	data  *hostcache.Cache
	// handOver makes runPage stop when a jump lands on an entry point of
	// translated code.
	handOver bool

	// from and landed are the host addresses of the latest jump's source and
	// target. from has 1 added if the jump had no delay slot.
	from, landed int64
	// While a delay slot is pending, slot is its host address. target and end
	// then save the jump's target and the real end of the budget.
	slot, target, end int64
}

// address returns the guest address for an op's host address, which may be
// outside the page.
func (f *flow) address(hostAddr int64) uint32 { return f.base + 4*uint32((hostAddr-f.first)>>opShift) }

func (f *flow) hostAddrOf(a uint32) int64 { return f.first + int64((a-f.base)/4)*opSize }

// runPage runs ops until none is left, the PC leaves the page, or an op cannot
// be run here. It returns how many are left. The PC must not be a delay slot.
//
// It is written for speed on the host. The inner loop calls nothing that is not
// inlined, so its variables stay in registers. It dispatches by comparisons,
// commonest first, and has no switch large enough to become a jump table: cloud
// hosts turn off the prediction of indirect jumps, and there one costs as much
// as three whole ops.
func (c *CPU) runPage(code *ops, left int) int {
	f := &c.flow
	f.base, f.first, f.data = uint32(c.PC().Page()), code[0].hostAddr(), c.hostCache(&c.fast.Data)
	be, r, o := binary.BigEndian, &c.r, code.at(c.nip)
	// The budget runs out at the host address end. Each jump adjusts end, so that
	// instructions need not be counted.
	end := o.hostAddr() + int64(left)*opSize
	f.from, f.landed, f.slot = f.hostAddrOf(c.xip), o.hostAddr(), 0
	if c.squashed {
		f.from++
	}
	var to int64

run:
	for ; o.hostAddr() < end; o = o.plus(opSize) {
		kind := o.kind
		if kind == opAddu {
			r[o.d] = r[o.s1] + r[o.s2] + o.constant | o.extra
			o = o.plus(opSize)
			if o.hostAddr() >= end {
				break
			}
			kind = o.kind
		}

		if kind < opIfClear {
			a := o.address(r)
			line := f.data.Line(a)
			if kind < opSt {
				a ^= line.ReadTag
				switch {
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
			a ^= line.WriteTag
			switch {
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
					b ^= -carry
					if isa.Variant(extra)&isa.CarryIn != 0 {
						carry = c.psr.carry()
					}
					sum := uint64(a) + uint64(b) + uint64(carry)
					a = uint32(sum)
					if isa.Variant(extra)&isa.CarryOut != 0 {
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
					a = uint32(exact)
					if int64(int32(a)) != exact {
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
			kind = o.plus(opSize).kind
			if kind-opIfClear > opIfSet-opIfClear || o.hostAddr()+opSize >= end {
				continue
			}
			o = o.plus(opSize)
		}
		to = o.hostAddr() + int64(int32(o.constant))
		switch {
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
				to = f.hostAddrOf(r[o.s1])
			}
			if kind != opJmp {
				r[1] = f.address(o.hostAddr()) + 4 + 4*uint32(o.d)
			}
		}

		if f.slot != 0 {
			break
		}
		if o.d == 0 {
			f.from = o.hostAddr() + 1
		} else if slot := o.plus(opSize); slot.kind == opAddu && slot.hostAddr() < end {
			o, f.from = slot, slot.hostAddr()
			r[o.d] = r[o.s1] + r[o.s2] + o.constant | o.extra
		} else {
			f.slot, f.target, f.end = slot.hostAddr(), to, end
			end = min(end, slot.hostAddr()+opSize)
			continue
		}
		o = o.plus(opSize)
		goto jump
	}

	if f.slot != 0 && o.hostAddr() > f.slot {
		to, end, f.from, f.slot = f.target, f.end, f.slot, 0
		goto jump
	}
	if o.hostAddr() < end {
		switch {
		case o.kind == opFloat && c.hostFloat(o), o.kind >= opSt && o.kind <= opStH && c.storeOutsideFence(o):
			o = o.plus(opSize)
			goto run
		case o.kind >= opLd && o.kind <= opStH && c.refill(o):
			goto run
		}
	}
	return c.leavePage(o.hostAddr(), end)

jump: // o follows the last op that ran
	end, f.landed = end+to-o.hostAddr(), to
	if uint64(to-f.first) >= pageWords*uint64(opSize) {
		return c.leavePage(to, end)
	}
	o = o.plus(to - o.hostAddr())
	if o.entry && f.handOver {
		return c.leavePage(to, end)
	}
	goto run
}

// leavePage sets the pipeline for a stop at an op's host address, and returns
// the remaining budget.
func (c *CPU) leavePage(hostAddr, end int64) int {
	f, after := &c.flow, hostAddr+opSize
	if hostAddr != f.landed {
		f.from = hostAddr - opSize
	}
	if f.slot != 0 {
		after, end = f.target, f.end
	}
	c.xip, c.nip, c.fip, c.squashed = f.address(f.from), f.address(hostAddr), f.address(after), f.from&1 != 0
	return int((end - hostAddr) / opSize)
}
