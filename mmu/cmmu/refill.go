package cmmu

import (
	"encoding/binary"
	"unsafe"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/hostcache"
)

// Refill is the engines' fast path for a host cache miss, for programs that
// outgrow the PATC. It handles the commonest table search, in which U and M
// need not be set, exactly as Translate would. It reports whether the host
// cache now has the page. If not, the access must go to Translate.
func (c *CMMU) Refill(r Request) bool {
	page, area := r.Address.Page(), c.areaPointer[r.Space]
	if c.host == nil || area&Valid == 0 || page >= hardWiredLow.Logical() || c.events.Wants(event.KindFill) || c.Watches(page) {
		return false
	}
	if c.batc.mayHit(page, r.Space) {
		if _, _, hit := c.batc.find(page, r.Space, true); hit {
			return false
		}
	}
	if _, hit := c.patc.find(page, r.Space); hit {
		return false
	}

	needed, forbidden := Valid|Used, Descriptor(0)
	if r.Write {
		needed, forbidden = needed|Modified, WriteProtect
	}
	if r.Space == addr.User {
		forbidden |= SupervisorOnly
	}
	segment := c.plainDescriptor(SegmentSlot(area.Address(), page))
	if segment&Valid == 0 {
		return false
	}
	entry := gather(area, segment, c.plainDescriptor(PageSlot(segment.Address(), page)))
	if entry&(needed|forbidden) != needed || !c.bus.Plain(entry.Address()) {
		return false
	}

	c.stats.Searches++
	c.load(c.patc.nextSlot(), Entry{page, r.Space, entry})
	c.host[r.Space].Fill(page, entry.Address().Frame(), c.bus.RAM(), entry&(Modified|WriteProtect) == Modified)
	return true
}

// Offer fills in s, which lets generated code do the work of Refill itself. s
// is valid until Go code next changes the machine.
func (c *CMMU) Offer(s *hostcache.Search) {
	if guards := c.bus.RAMGuards(); s.Entries == nil {
		*s = hostcache.Search{
			RAM: unsafe.Pointer(unsafe.SliceData(c.bus.RAM())), Guards: unsafe.Pointer(unsafe.SliceData(guards)), Frames: uint32(len(guards)),
			Entries: unsafe.Pointer(&c.patc.entries), Oldest: &c.patc.oldest, InUse: &c.patc.inUse,
			Searches: &c.stats.Searches, Evictions: &c.stats.Evictions,
		}
	}
	s.TableGuard = uint32(c.stale.guard)
	for space, area := range &c.areaPointer {
		s.Areas[space] = uint32(area)
		if c.batc.mayHit(0, addr.Space(space)) || c.events.Wants(event.KindFill) {
			s.Areas[space] = 0
		}
	}
}

// plainDescriptor reads a descriptor, or gives an invalid one if it is not in plain RAM.
func (c *CMMU) plainDescriptor(at addr.Physical) Descriptor {
	if !c.bus.GuardedOnly(at, c.stale.guard) {
		return 0
	}
	return Descriptor(binary.BigEndian.Uint32(c.bus.RAM()[at:]))
}
