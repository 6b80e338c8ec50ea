package m88k

import (
	"encoding/binary"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
	"aviion/internal/hostcache"
	"aviion/mmu/cmmu"
)

// interpret runs up to n ops and returns how many it ran. It stops early, with
// nothing changed, at one that needs step. If that is an access which must go
// through the CMMU, or is always left to step, it returns the instruction too.
func (c *CPU) interpret(n int) (done int, next isa.Instruction) {
	left := n
	for left > 0 && c.fip == c.nip+4 {
		code, from := c.pageAtPC(), c.PC().Page()
		if code == nil || c.flow.handOver && code.at(c.nip).entry {
			break
		}
		left = c.runPage(&code.ops, left)
		if left == 0 || c.PC().Page() != from {
			continue
		}
		kind := code.at(c.nip).kind
		if kind == opUndecoded {
			c.decodeBlock(code)
			continue
		}
		if kind == opRare || kind >= opLd && kind <= opStH {
			next = c.instructionAt(c.nip)
		}
		break
	}
	return n - left, next
}

// instructionAt reads an instruction from a page that is in the host cache.
func (c *CPU) instructionAt(pc uint32) isa.Instruction {
	return isa.Decode(binary.BigEndian.Uint32(c.hostCache(&c.fast.Fetch).Page(pc)[pc%addr.PageSize:]))
}

// decodeBlock decodes from the PC for as long as the next word is likely to run too.
func (c *CPU) decodeBlock(code *page) {
	for pc, inSlot := c.nip, false; ; pc += 4 {
		in := c.instructionAt(pc)
		ends := code.decode(in, pc).kind == opRare || in.Op.Branch() && !in.Is(isa.Delayed) || inSlot
		if ends || (pc+4)%addr.PageSize == 0 {
			return
		}
		inSlot = in.Is(isa.Delayed)
	}
}

// pageAtPC returns the ops of the PC's page, if a fetch would hit and there are any.
func (c *CPU) pageAtPC() *page {
	if frame, hit := c.hostCache(&c.fast.Fetch).Frame(c.nip); hit {
		return c.decoded.pages[frame]
	}
	return nil
}

// refill tries to put a memory op's page in the host cache. It must not
// translate a misaligned address.
func (c *CPU) refill(o *op) bool {
	a := addr.Logical(o.address(&c.r))
	return a&alignment[o.kind] == 0 && c.data.Refill(cmmu.Request{Address: a, Space: c.psr.Space(), Write: o.kind >= opSt})
}

// storeOutsideFence makes a store to a watched page, if it is not to the watched bytes.
func (c *CPU) storeOutsideFence(o *op) bool {
	to := c.flow.data.OutsideFence(o.address(&c.r), uint32(alignment[o.kind])+1)
	value := readSource(c.r.general(), o.d, o.kind == opStD)
	for i := range to {
		to[i] = byte(value >> (8 * (len(to) - 1 - i)))
	}
	return to != nil
}

var alignment = [...]addr.Logical{opLd: 3, opLdD: 7, opLdH: 1, opLdHU: 1, opSt: 3, opStD: 7, opStH: 1}

// hostCache returns the cache for the current mode. Naming its type here also
// lets the compiler inline the methods of package hostcache.
func (c *CPU) hostCache(bySpace *[2]hostcache.Cache) *hostcache.Cache { return &bySpace[c.psr.Space()] }
