package m88k

import (
	"math/bits"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/isa"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// DMT is a value of a data memory transaction register.
type DMT uint32

// Its flags. The destination register is in bits 11-7, the byte enables in 5-2.
const (
	DMTLittleEndian DMT = 1 << 15 // BO
	DMTSupervisor   DMT = 1 << 14 // DAS
	DMTDouble       DMT = 1 << 13 // DOUB1
	DMTLock         DMT = 1 << 12
	DMTSigned       DMT = 1 << 6
	DMTWrite        DMT = 1 << 1
	DMTValid        DMT = 1 << 0
)

// Register returns DREG.
func (t DMT) Register() uint8 { return uint8(t >> 7 & 31) }

// Enables returns the byte enables: 8 is the byte at offset 0.
func (t DMT) Enables() uint8 { return uint8(t >> 2 & 15) }

// FaultedAccess reads from DMT0 and DMA0 the access that raised DataAccess.
// An xmem counts as a write.
func (c *CPU) FaultedAccess() cmmu.Request {
	t := DMT(c.cr[DMT0])
	return cmmu.Request{
		Address: addr.Logical(c.cr[DMA0] + uint32(bits.LeadingZeros8(t.Enables()<<4)&3)),
		Space:   addr.Space(t / DMTSupervisor & 1),
		Write:   t&(DMTWrite|DMTLock) != 0,
	}
}

// EffectiveAddress returns the address that a ld, st, xmem or lda computes
// from the given registers.
func EffectiveAddress(in isa.Instruction, r *[32]uint32) addr.Logical {
	offset := second(in, r)
	if in.Is(isa.Scaled) {
		offset *= uint32(in.Size)
	}
	return addr.Logical(r[in.S1()] + offset)
}

// memory runs a load, store or exchange through the data CMMU.
func (c *CPU) memory(in isa.Instruction) Vector {
	r := cmmu.Request{Address: EffectiveAddress(in, c.r.general()), Space: c.psr.Space(), Write: in.Op != isa.Ld}
	if in.Is(isa.UserSpace) {
		if r.Space == addr.User {
			return PrivilegeViolation
		}
		r.Space = addr.User
	}
	if in.Op == isa.Lda {
		c.SetRegister(in.D(), uint32(r.Address))
		return none
	}
	if low := r.Address & addr.Logical(in.Size-1); low != 0 {
		if c.psr&MXM == 0 {
			return MisalignedAccess
		}
		r.Address -= low
	}

	t := c.data.Translate(r)
	loaded, ok := uint64(0), t.Fault == event.NoFault
	if ok && in.Op != isa.St {
		loaded, ok = c.load(r, t, in.Size)
	}
	if ok && r.Write {
		ok = c.store(r, t, in.Size, readSource(c.r.general(), in.D(), in.Is(isa.DoubleD)))
	}
	if !ok {
		c.recordTransactions(in, r)
		return DataAccess
	}
	if in.Op != isa.St {
		if spare := 64 - 8*in.Size; in.Is(isa.Signed) {
			loaded = uint64(int64(loaded<<spare) >> spare)
		}
		writeResult(c.r.general(), in, loaded)
	}
	return none
}

// deviceAccess is a short cut through memory, for the supervisor's loads and
// stores of device registers. It reports false, and does nothing, for any other
// instruction. The data must be big-endian.
func (c *CPU) deviceAccess(in isa.Instruction) (raised Vector, ok bool) {
	if in.Op != isa.Ld && in.Op != isa.St || in.Is(isa.UserSpace|isa.Signed|isa.DoubleD) || c.psr&MODE == 0 {
		return none, false
	}
	a := addr.Logical(c.r[in.S1()] + in.Word&0xffff)
	if !in.Is(isa.Immediate) {
		a = EffectiveAddress(in, c.r.general())
	}
	if !c.data.Transparent(a) || a&addr.Logical(in.Size-1) != 0 || c.data.Watches(a) {
		return none, false
	}
	if in.Op == isa.St {
		ok = c.bus.Store(event.ByCPU, addr.Physical(a), bus.Size(in.Size), c.r[in.D()])
	} else if value, loaded := c.bus.Load(event.ByCPU, addr.Physical(a), bus.Size(in.Size)); loaded {
		c.r[in.D()], c.r[0], ok = value, 0, true
	}
	if ok {
		return none, true
	}
	r := cmmu.Request{Address: a, Space: addr.Supervisor, Write: in.Op == isa.St}
	c.data.BusError(r, addr.Physical(a))
	c.recordTransactions(in, r)
	return DataAccess, true
}

func (c *CPU) load(r cmmu.Request, t cmmu.Translation, size uint8) (uint64, bool) {
	word, ok := c.data.Load(r, t, bus.Size(min(size, 4)))
	value := uint64(word)
	if ok && size == 8 {
		word, ok = c.data.Load(r, secondWord(t), bus.Word)
		value = value<<32 | uint64(word)
	}
	value = c.inByteOrder(value, size)
	if ok && c.events.Wants(event.KindAccess|event.KindWatchedAccess) {
		c.reportAccess(r, t, size, false, value)
	}
	return value, ok
}

func (c *CPU) store(r cmmu.Request, t cmmu.Translation, size uint8, value uint64) (ok bool) {
	value &= 1<<(8*size) - 1
	if ordered := c.inByteOrder(value, size); size == 8 {
		ok = c.data.Store(r, t, bus.Word, uint32(ordered>>32)) && c.data.Store(r, secondWord(t), bus.Word, uint32(ordered))
	} else {
		ok = c.data.Store(r, t, bus.Size(size), uint32(ordered))
	}
	if ok && c.events.Wants(event.KindAccess|event.KindWatchedAccess) {
		c.reportAccess(r, t, size, true, value)
	}
	return ok
}

func secondWord(t cmmu.Translation) cmmu.Translation {
	t.Physical += 4
	return t
}

func (c *CPU) inByteOrder(value uint64, size uint8) uint64 {
	if c.psr&BO == 0 {
		return value
	}
	return bits.ReverseBytes64(value) >> (64 - 8*size)
}

func (c *CPU) reportAccess(r cmmu.Request, t cmmu.Translation, size uint8, write bool, value uint64) {
	e := &c.report.access
	e.Address, e.Physical, e.Space, e.Via, e.Size, e.Write, e.Value = r.Address, t.Physical, r.Space, t.Via, size, write, value
	c.events.Emit(e)
	if c.data.Watches(r.Address) {
		c.events.Emit((*event.WatchedAccess)(e))
	}
}

// recordTransactions describes a faulted instruction in DMT0 and DMT1, so that
// the handler can perform the access. The chip does not retry it.
func (c *CPU) recordTransactions(in isa.Instruction, r cmmu.Request) {
	size := min(in.Size, 4)
	enables := DMT(1<<size-1) << (4 - size) >> (r.Address & 3)
	t := DMTValid | enables<<2 | DMT(r.Space)*DMTSupervisor
	if c.psr&BO != 0 {
		t |= DMTLittleEndian
	}
	if in.Is(isa.Signed) {
		t |= DMTSigned
	}
	if in.Op == isa.St {
		t |= DMTWrite
	}

	record := func(slot CR, flags DMT, register uint8, at addr.Logical) {
		c.cr[slot], c.cr[slot+1], c.cr[slot+2] = uint32(t|flags|DMT(register)<<7), c.r[register], uint32(at&^3)
	}
	c.cr[DMT1], c.cr[DMT2] = 0, 0
	switch d := in.D(); {
	case in.Op == isa.Xmem:
		record(DMT0, DMTLock, d, r.Address)
		record(DMT1, DMTLock|DMTWrite, d, r.Address)
	case in.Size == 8 && c.psr&BO != 0:
		record(DMT0, DMTDouble, (d+1)%32, r.Address)
		record(DMT1, 0, d, r.Address+4)
	case in.Size == 8:
		record(DMT0, DMTDouble, d, r.Address)
		record(DMT1, 0, (d+1)%32, r.Address+4)
	default:
		record(DMT0, 0, d, r.Address)
	}
}

// readSource returns a register, or a pair with its first register on top.
func readSource(r *[32]uint32, n uint8, double bool) uint64 {
	if double {
		return uint64(r[n%32])<<32 | uint64(r[(n+1)%32])
	}
	return uint64(r[n%32])
}

// writeResult writes an instruction's rD, or its pair.
func writeResult(r *[32]uint32, in isa.Instruction, value uint64) {
	if d := in.D(); in.Is(isa.DoubleD) {
		r[d], r[(d+1)%32] = uint32(value>>32), uint32(value)
	} else {
		r[d] = uint32(value)
	}
	r[0] = 0
}
