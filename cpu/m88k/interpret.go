package m88k

import (
	"encoding/binary"
	"math/bits"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
	"aviion/mmu/cmmu"
)

// interpret runs up to n ops and returns how many it ran. It stops early, with
// nothing changed, at one that needs step. If that is an access which must go
// through the CMMU, it returns the instruction too.
func (c *CPU) interpret(n int) (done int, access isa.Instruction) {
	left := n
	for left > 0 && c.fip == c.nip+4 {
		code, from := c.pageAtPC(), c.PC().Page()
		if code == nil {
			break
		}
		if left = c.runPage(code, left); left == 0 || c.PC().Page() != from {
			continue
		}
		if kind := code.kind[c.nip/4%pageWords]; kind >= opLd && kind <= opStH {
			access = isa.Decode(binary.BigEndian.Uint32(c.hostCache(&c.fast.Fetch).Line(c.nip).Page.At(c.nip, 4)))
		}
		break
	}
	return n - left, access
}

// pageAtPC returns the ops of the PC's page, if a fetch would hit and there are any.
func (c *CPU) pageAtPC() *page {
	if frame, hit := c.hostCache(&c.fast.Fetch).Frame(c.nip); hit {
		return c.decoded.pages[frame]
	}
	return nil
}

// refill tries to put the page of a memory op's address in the host cache. A
// misaligned address must not be translated.
func (c *CPU) refill(kind opKind, a addr.Logical) bool {
	return kind >= opLd && a&alignment[kind] == 0 && c.data.Refill(cmmu.Request{Address: a, Space: c.psr.Space(), Write: kind >= opSt})
}

var alignment = [...]addr.Logical{opLd: 3, opLdD: 7, opLdH: 1, opLdHU: 1, opSt: 3, opStD: 7, opStH: 1}

// hostCache picks the present mode's cache. Naming its type here is also what
// lets the compiler inline that package's methods.
func (c *CPU) hostCache(bySpace *[2]hostcache.Cache) *hostcache.Cache { return &bySpace[c.psr.Space()] }

// runPage runs ops until none is left, the PC leaves the page, or an op cannot
// be run here. It returns how many are left. The PC must not be a delay slot.
//
// Its shape is for the host. Its common paths call nothing that is not inlined, so
// variables stay in registers. It finds a kind by comparisons, commonest first, and has no
// switch large enough to become a jump table: cloud hosts turn off the prediction
// of indirect jumps, and there one costs as much as three whole ops do here. And
// the commonest sequences run on from one op into the next with no jump.
func (c *CPU) runPage(code *page, left int) int {
	be, r, data := binary.BigEndian, &c.r, c.hostCache(&c.fast.Data)
	// Places count words from the page's start. The budget runs out at the place
	// end, which moves with each jump, so that nothing need be counted.
	pc := int(c.PC().Offset() / 4)
	end := pc + left
	f := &c.flow
	_, _ = *code, *data // checked for nil here, and not in the loop
	f.base = uint32(c.PC().Page())
	f.from, f.landed, f.squashed, f.inSlot = int((c.xip-f.base)/4), pc, c.squashed, false

run:
	for ; uint(pc) < pageWords; pc++ {
		if code.kind[pc] == opAddu && pc < end {
			r[code.d[pc]] = r[code.s1[pc]] + r[code.s2[pc]] + code.constant[pc]
			pc++
		}
		if pc >= end || uint(pc) >= pageWords {
			break
		}
		kind, a := code.kind[pc], r[code.s1[pc]]

		if kind >= opAddu {
			b := r[code.s2[pc]] + code.constant[pc]
			switch {
			case kind == opAddu:
				r[code.d[pc]] = a + b
			case kind == opField:
				r[code.d[pc]] = bits.RotateLeft32(a, int(code.extra[pc])) & b
			case kind == opXor:
				r[code.d[pc]] = a ^ b
			case kind == opOr:
				r[code.d[pc]] = a | b
			case kind == opSubu:
				r[code.d[pc]] = a - b
			case kind == opAnd:
				r[code.d[pc]] = a & b
			case kind <= opCarry:
				switch extra := code.extra[pc]; {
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
				r[code.d[pc]], r[0] = a, 0
			case kind <= opXorC:
				switch kind {
				case opLda:
					a += b * code.extra[pc]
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
				r[code.d[pc]] = a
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
				r[code.d[pc]] = a
			}
			continue
		}

		if kind < opIfClear {
			if kind == opFloat {
				if !c.hostFloat(code, pc) {
					break
				}
				continue
			}
			a += r[code.s2[pc]]*code.extra[pc] + code.constant[pc]
			switch line, d := data.Line(a), code.d[pc]; {
			case kind == opLd && line.Reads(a, 4):
				r[d] = be.Uint32(line.Page.At(a, 4))
			case kind == opSt && line.Writes(a, 4):
				be.PutUint32(line.Page.At(a, 4), r[d])
			case kind == opLdBU && line.Reads(a, 1):
				r[d] = uint32(line.Page.At(a, 1)[0])
			case kind == opStB && line.Writes(a, 1):
				line.Page.At(a, 1)[0] = byte(r[d])
			case kind == opLdD && line.Reads(a, 8):
				pair := be.Uint64(line.Page.At(a, 8))
				r[d], r[d+1] = uint32(pair>>32), uint32(pair)
			case kind == opStD && line.Writes(a, 8):
				be.PutUint64(line.Page.At(a, 8), uint64(r[d])<<32|uint64(r[(d+1)%32]))
			case kind == opLdB && line.Reads(a, 1):
				r[d] = uint32(int8(line.Page.At(a, 1)[0]))
			case kind == opLdH && line.Reads(a, 2):
				r[d] = uint32(int16(be.Uint16(line.Page.At(a, 2))))
			case kind == opLdHU && line.Reads(a, 2):
				r[d] = uint32(be.Uint16(line.Page.At(a, 2)))
			case kind == opStH && line.Writes(a, 2):
				be.PutUint16(line.Page.At(a, 2), uint16(r[d]))
			case c.refill(kind, addr.Logical(a)):
				pc--
			default:
				break run
			}
			continue
		}

		if kind == opCmp {
			r[code.d[pc]] = compare(a, r[code.s2[pc]]+code.constant[pc])
			if pc+1 >= end || uint(pc+1) >= pageWords || code.kind[pc+1]-opIfClear > opIfSet-opIfClear {
				continue
			}
			pc++
			kind, a = code.kind[pc], r[code.s1[pc]]
		}
		target := pc + int(int32(code.constant[pc]))
		switch {
		case kind <= opIfSet:
			if (a&code.extra[pc] != 0) != (kind == opIfSet) {
				continue
			}
		case kind == opBcnd:
			if !meets(a, uint8(code.extra[pc])) {
				continue
			}
		case !f.inSlot:
			if kind != opBsr {
				target = int((a - f.base) / 4)
			}
			if kind != opJmp {
				r[1] = f.base + 4*(uint32(pc)+1+uint32(code.d[pc]))
			}
		}

		if f.inSlot {
			break
		}
		if f.squashed = code.d[pc] == 0; !f.squashed {
			if pc+1 >= end || uint(pc+1) >= pageWords || code.kind[pc+1] != opAddu {
				f.inSlot, f.slot, f.target, f.end = true, pc+1, target, end
				end = min(end, pc+2)
				continue
			}
			pc++
			r[code.d[pc]] = r[code.s1[pc]] + r[code.s2[pc]] + code.constant[pc]
		}
		f.from, f.landed = pc, target
		end, pc = end+target-(pc+1), target-1
	}
	if f.inSlot {
		if end = f.end; pc > f.slot {
			f.inSlot, f.from, f.landed, f.squashed = false, f.slot, f.target, false
			end, pc = end+f.target-pc, f.target
			goto run
		}
	}

	if pc != f.landed {
		f.from, f.squashed = pc-1, false
	}
	if !f.inSlot {
		f.target = pc + 1
	}
	c.xip, c.nip, c.fip, c.squashed = f.address(f.from), f.address(pc), f.address(f.target), f.squashed
	return end - pc
}

// flow is what runPage keeps of its jumps. It is in memory to leave the host's
// registers to what every op needs.
type flow struct {
	base uint32 // the page's address
	// The latest jump went from one place to another.
	from, landed int
	squashed     bool
	// While a delay slot is due, these keep the jump and the true end.
	inSlot            bool
	slot, target, end int
}

func (f *flow) address(place int) uint32 { return f.base + 4*uint32(place) }
