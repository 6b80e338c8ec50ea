package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

// Base returns the address of the register page of the CMMU with an ID.
func Base(id uint8) addr.Physical { return 0xfff00000 + addr.Physical(id)*addr.PageSize }

// The registers, as offsets from the base.
const (
	IDR  = 0x000 // ID, type and version
	SCR  = 0x004 // system command
	SSR  = 0x008 // system status
	SAR  = 0x00c // system address
	SCTR = 0x104 // system control
	PFSR = 0x108 // P bus fault status
	PFAR = 0x10c // P bus fault address
	SAPR = 0x200 // supervisor area pointer
	UAPR = 0x204 // user area pointer
	BWP  = 0x400 // eight BATC write ports
	CDP  = 0x800 // four cache data ports
	CTP  = 0x840 // four cache tag ports
	CSSP = 0x880 // cache set status port
)

// AreaPointer returns the offset of a space's area pointer.
func AreaPointer(space addr.Space) addr.Physical { return UAPR - 4*addr.Physical(space) }

// FlushCommand returns the SCR command that drops PATC entries around SAR.
func FlushCommand(space addr.Space, scope event.Scope) uint32 {
	return 0x30 | uint32(space)<<2 | uint32(scope)
}

// The SCR's cache commands, to which a scope around the physical SAR is added.
const (
	Invalidate            = 0x14
	CopyBack              = 0x18
	CopyBackAndInvalidate = 0x1c
)

// SnoopEnable is the SCTR bit that enables snooping of other bus masters.
const SnoopEnable = 1 << 14

// FaultIn returns the code in a value of the PFSR.
func FaultIn(pfsr uint32) event.FaultCode { return event.FaultCode(pfsr >> 16 & 7) }

const (
	typeAndVersion = 5<<21 | 9<<16

	ssrBusError = 1 << 14
	ssrBATCHit  = 1 << 1
	ssrBits     = 0xc3df
	sctrBits    = 0xe000
)

// registers is a CMMU's register page, as a bus.Device. An offset with no
// register reads as 0 and ignores writes.
type registers struct{ *CMMU }

func (r registers) Load(offset uint32, size bus.Size) (uint32, bool) { return r.Peek(offset, size) }

func (r registers) Peek(offset uint32, size bus.Size) (uint32, bool) {
	return bus.Lane(r.register(decode(offset)), offset, size), true
}

func (r registers) Store(offset uint32, size bus.Size, value uint32) bool {
	if size != bus.Word {
		value = bus.Merge(r.register(decode(offset)), offset, size, value)
	}
	r.setRegister(decode(offset), value)
	return true
}

// decode returns the register that an offset selects. The BATC ports ignore
// address bit 5, and the cache ports ignore bits 5 and 4.
func decode(offset uint32) uint32 {
	switch offset &^ 0x3f {
	case BWP:
		return offset &^ 0x23
	case CDP, CTP, CSSP:
		return offset &^ 0x33
	default:
		return offset &^ 3
	}
}

func (c *CMMU) register(offset uint32) uint32 {
	switch offset {
	case IDR:
		return uint32(c.id)<<24 | typeAndVersion
	case SCR:
		return c.scr
	case SSR:
		return c.ssr
	case SAR:
		return c.sar
	case SCTR:
		return c.sctr
	case PFSR:
		return uint32(c.pfsr) << 16
	case PFAR:
		return uint32(c.pfar)
	case SAPR:
		return uint32(c.areaPointer[addr.Supervisor])
	case UAPR:
		return uint32(c.areaPointer[addr.User])
	}
	if port, _ := c.cache.port(offset, c.sar); port != nil {
		return *port
	}
	return 0
}

func (c *CMMU) setRegister(offset, value uint32) {
	switch offset {
	case IDR:
		c.id = uint8(value >> 24)
		c.window.Move(c.Base())
	case SCR:
		c.scr = value & 0x3f
		c.command()
	case SSR:
		c.ssr = value & ssrBits
	case SAR:
		c.sar = value
	case SCTR:
		c.sctr = value & sctrBits
		c.linesChanged()
	case PFSR:
		c.pfsr = FaultIn(value)
	case PFAR:
		c.pfar = addr.Physical(value)
	case SAPR:
		c.setAreaPointer(addr.Supervisor, value)
	case UAPR:
		c.setAreaPointer(addr.User, value)
	default:
		if slot := (offset - BWP) / 4; slot < loadableBlocks {
			c.setBlock(slot, Block(value))
		} else if port, bits := c.cache.port(offset, c.sar); port != nil {
			*port = value & bits
			c.setChanged(addr.Physical(c.sar))
		}
	}
}

// setAreaPointer leaves the PATC alone, as the chip does.
func (c *CMMU) setAreaPointer(space addr.Space, value uint32) {
	c.withdrawOffer()
	old := c.areaPointer[space]
	c.areaPointer[space] = Descriptor(value) & (addressBits | caching | Valid)
	if changed := old ^ c.areaPointer[space]; changed&Valid != 0 || changed != 0 && c.stale.report != nil {
		c.dropHostCaches()
	}
}

func (c *CMMU) setBlock(slot uint32, entry Block) {
	if c.batc.entries[slot] != entry {
		c.batc.set(slot, entry)
		c.dropHostCaches()
	}
}

// command executes the command in the SCR. Every command completes at once.
func (c *CMMU) command() {
	space, scope := addr.Space(c.scr>>2&1), event.Scope(c.scr&3)
	switch c.scr >> 4 {
	case 1:
		c.cacheCommand(scope)
	case 2:
		c.probe(space)
	case 3:
		c.flush(space, scope, addr.Logical(c.sar))
	}
}

// probe translates SAR as a read, and reports in SAR and SSR, not in the PFSR.
func (c *CMMU) probe(space addr.Space) {
	switch t := c.translate(Request{Address: addr.Logical(c.sar), Space: space}); t.Fault {
	case event.NoFault:
		c.sar, c.ssr = uint32(t.Physical), uint32(t.Flags)
		if t.Via == event.ViaBATC {
			c.ssr |= ssrBATCHit
		}
	case event.BusError:
		c.ssr = ssrBusError
	default:
		c.ssr = 0
	}
}
