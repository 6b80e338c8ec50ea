package cmmu

import (
	"aviion/addr"
	"aviion/bus"
)

// A global fetch changes a snooping data cache only if that holds the line as
// exclusive. So fetches may use the host cache for any frame that has no such
// line. A data cache guards a frame before it takes one, which drops the frame
// from the host caches. The guard is removed only when a fetch needs that.

func (c *CMMU) guardExclusive(a addr.Physical) {
	if c.caching && c.Snoops() && c.bus.InRAM(a, 1) {
		c.bus.Guard(a.Frame(), bus.Exclusive)
	}
}

// setChanged is for a change to the set that serves an address, other than by
// an access.
func (c *CMMU) setChanged(a addr.Physical) {
	s := c.cache.set(a)
	for way, tag := range s.tags {
		c.hasLines = c.hasLines || s.state(way) != Invalid
		if s.state(way) < SharedClean {
			c.guardExclusive(addr.Physical(tag))
		}
	}
}

// linesChanged is setChanged for every set.
func (c *CMMU) linesChanged() {
	for set := range addr.Physical(Sets) {
		c.setChanged(set * LineSize)
	}
}

// fetchesAreSnooped reports whether a fetch from a translation's page could
// change a data cache.
func (c *CMMU) fetchesAreSnooped(flags Descriptor, frame addr.Frame) bool {
	if !c.snooped || flags&Global == 0 || c.bus.Guards(frame)&bus.Exclusive == 0 {
		return false
	}
	for _, cache := range c.bus.Caches() {
		if data, ok := cache.(snooping); ok && data.Snoops() && data.holdsExclusive(frame) {
			return true
		}
	}
	c.bus.Unguard(frame, bus.Exclusive)
	return false
}

// holdsExclusive starts where it last found such a line, since a page that has
// both code and data is asked about at every fetch.
func (c *CMMU) holdsExclusive(frame addr.Frame) bool {
	for range Sets {
		s := c.cache.set(c.lastExclusive)
		for way, tag := range s.tags {
			if tag == uint32(frame.Address()) && s.state(way) < SharedClean {
				return true
			}
		}
		c.lastExclusive += LineSize
	}
	return false
}
