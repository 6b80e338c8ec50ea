package cmmu

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/event"
)

// UseCache turns on emulation of the data CMMU's cache. Until then only the
// diagnostic ports reach the cache, and memory is always coherent. The code
// CMMU's own cache is not emulated: its fetches come from memory, and the data
// caches snoop them.
//
// The data CMMU stops using the host caches, so every data access takes the slow path.
func (c *CMMU) UseCache(code *CMMU) {
	c.caching, code.snooped = true, true
	c.bus.SetCache(snooping{c})
	code.dropHostCaches()
	c.dropHostCaches()
	c.host, c.hasLines = nil, true
	c.linesChanged()
}

// Caching reports whether UseCache was called.
func (c *CMMU) Caching() bool { return c.caching }

// Snoops reports whether the SCTR enables snooping of other bus masters.
func (c *CMMU) Snoops() bool { return c.sctr&SnoopEnable != 0 }

// cachedLine returns the line for an access, and fills it on a miss. The line's
// set is nil if the access must go to memory. After a bus error, at is the
// address that failed.
func (c *CMMU) cachedLine(t Translation) (l line, hit bool, at addr.Physical, ok bool) {
	s, start := c.cache.set(t.Physical), t.Physical&^(LineSize-1)
	way, hit := s.find(t.Physical)
	if t.Flags&CacheInhibit != 0 {
		if hit {
			s.setState(way, Invalid)
		}
		return line{}, false, 0, true
	}
	if hit {
		c.stats.CacheHits++
		s.use(way)
		return line{s, way, start}, true, 0, true
	}

	c.stats.CacheMisses++
	way, ok = s.victim()
	if !ok {
		return line{}, false, 0, true
	}
	if old := (line{s, way, addr.Physical(s.tags[way] + start.Offset())}); !c.copyBack(old) {
		return line{}, false, old.address, false
	}
	s.setState(way, Invalid)
	c.snoopOthers(t, false)
	for i := range s.data[way] {
		s.data[way][i], ok = c.bus.Load(event.ByCache, start+addr.Physical(4*i), bus.Word)
		if !ok {
			return line{}, false, t.Physical, false
		}
	}
	s.tags[way] = uint32(start.Page())
	s.setState(way, SharedClean)
	s.use(way)
	return line{s, way, start}, false, 0, true
}

func (l line) word(a addr.Physical) *uint32 { return &l.data[l.way][a%LineSize/4] }

func (c *CMMU) cachedLoad(t Translation, size bus.Size) (value uint32, at addr.Physical, ok bool) {
	l, _, at, ok := c.cachedLine(t)
	if !ok {
		return 0, at, false
	}
	if l.set == nil {
		c.snoopOthers(t, false)
		value, ok = c.bus.Load(event.ByCPU, t.Physical, size)
		return value, t.Physical, ok
	}
	c.bus.Touched(event.ByCPU, t.Physical, uint32(size), false)
	return bus.Lane(*l.word(t.Physical), uint32(t.Physical), size), 0, true
}

func (c *CMMU) cachedStore(t Translation, size bus.Size, value uint32) (at addr.Physical, ok bool) {
	l, hit, at, ok := c.cachedLine(t)
	if !ok {
		return at, false
	}
	if l.set == nil {
		return t.Physical, c.storeToMemory(t, size, value)
	}
	*l.word(t.Physical) = bus.Merge(*l.word(t.Physical), uint32(t.Physical), size, value)
	if t.Flags&WriteThrough == 0 {
		c.guardExclusive(t.Physical)
	}
	switch {
	case t.Flags&WriteThrough != 0:
	case !hit || t.Flags&Global != 0 && l.state(l.way) == SharedClean:
		// The first write goes to memory too, which makes the line exclusive.
		l.setState(l.way, ExclusiveClean)
	default:
		l.setState(l.way, ExclusiveModified)
		c.bus.Touched(event.ByCPU, t.Physical, uint32(size), true)
		return 0, true
	}
	return t.Physical, c.storeToMemory(t, size, value)
}

func (c *CMMU) storeToMemory(t Translation, size bus.Size, value uint32) bool {
	c.snoopOthers(t, true)
	return c.bus.Store(event.ByCPU, t.Physical, size, value)
}

// snoopOthers shows a bus cycle to the other data caches, if it is global.
func (c *CMMU) snoopOthers(t Translation, write bool) {
	if t.Flags&Global != 0 {
		c.bus.SnoopOthers(snooping{c}, t.Physical, 1, write)
	}
}

// copyBack writes a line to memory if it is modified, and reports false for a bus error.
func (c *CMMU) copyBack(l line) bool {
	if l.state(l.way) != ExclusiveModified {
		return true
	}
	c.stats.CopyBacks++
	l.setState(l.way, ExclusiveClean)
	for i, word := range l.data[l.way] {
		if !c.bus.Store(event.ByCache, l.address+addr.Physical(4*i), bus.Word, word) {
			return false
		}
	}
	return true
}

// snoopLines copies back the lines that another master is about to access. It
// invalidates them for a write, and marks them shared for a read.
func (c *CMMU) snoopLines(a addr.Physical, n uint32, write bool) {
	for l := range c.cache.lines(a, uint64(n)) {
		c.copyBack(l)
		if write {
			l.setState(l.way, Invalid)
		} else {
			l.setState(l.way, SharedClean)
		}
	}
}

// snooping implements bus.Cache.
type snooping struct{ *CMMU }

// Snoop treats all DMA as global. Go code stands for software on the processor,
// so it is always coherent. A table search bypasses the cache.
func (s snooping) Snoop(by event.Master, a addr.Physical, n uint32, write bool) {
	if by == event.ByKernel || by == event.ByDebugger || s.Snoops() && (by != event.ByCMMU || write) {
		s.snoopLines(a, n, write)
	}
}

func (s snooping) Cached(a addr.Physical) (uint32, bool) {
	set := s.cache.set(a)
	way, ok := set.find(a)
	return *line{set: set, way: way}.word(a), ok
}
