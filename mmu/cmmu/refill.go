package cmmu

import (
	"encoding/binary"
	"unsafe"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/internal/hostcache"
)

// Refill is the engines' fast path for a host cache miss, for programs that
// outgrow the PATC. It handles the commonest table search, in which U and M
// need not be set, exactly as Translate would. It reports whether the host
// cache now has the page. If not, the access must go to Translate.
func (c *CMMU) Refill(r Request) bool {
	page, area := r.Address.Page(), c.areaPointer[r.Space]
	if !c.mayRefill(r.Space) || page >= hardWiredLow.Logical() || c.Watches(page) {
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
	plain := c.bus.Plain(entry.Address())
	if entry&(needed|forbidden) != needed || !plain && (r.Write || !c.bus.GuardedOnly(entry.Address(), bus.Decoded)) {
		return false
	}

	c.stats.Searches++
	c.load(c.patc.nextSlot(), Entry{page, r.Space, entry})
	c.host[r.Space].Fill(page, entry.Address().Frame(), c.bus.RAM(), plain && entry&(Modified|WriteProtect) == Modified)
	return true
}

// Offer fills in s, which lets generated code do the work of Refill itself. The
// CMMU withdraws the offer if it changes. The caller must make it again if a
// listener for fills is added.
func (c *CMMU) Offer(s *hostcache.Search) {
	if guards := c.bus.RAMGuards(); s.Entries == nil {
		*s = hostcache.Search{
			RAM: unsafe.Pointer(unsafe.SliceData(c.bus.RAM())), Guards: unsafe.Pointer(unsafe.SliceData(guards)), Frames: uint32(len(guards)),
			Entries: unsafe.Pointer(&c.patc.entries), Oldest: &c.patc.oldest, InUse: &c.patc.inUse,
			Searches: &c.stats.Searches, Evictions: &c.stats.Evictions,
		}
	}
	c.offered, s.Withdrawn, s.TableGuard = s, false, uint32(c.stale.guard)
	for space, area := range &c.areaPointer {
		s.Segments[space], s.AreaFlags[space] = nil, uint32(area&caching)
		if c.mayRefill(addr.Space(space)) && !c.batc.mayHit(0, addr.Space(space)) && c.bus.GuardedOnly(area.Address(), c.stale.guard) {
			s.Segments[space] = (*hostcache.Page)(c.bus.RAM()[area.Address():])
		}
	}
}

func (c *CMMU) withdrawOffer() {
	if c.offered != nil {
		c.offered.Segments, c.offered.Withdrawn = [2]*hostcache.Page{}, true
	}
}

func (c *CMMU) mayRefill(space addr.Space) bool {
	return c.host != nil && c.areaPointer[space]&Valid != 0 && !c.events.Wants(event.KindFill)
}

// plainDescriptor reads a descriptor, or gives an invalid one if it is not in plain RAM.
func (c *CMMU) plainDescriptor(at addr.Physical) Descriptor {
	if !c.bus.GuardedOnly(at, c.stale.guard) {
		return 0
	}
	return Descriptor(binary.BigEndian.Uint32(c.bus.RAM()[at:]))
}
