package cmmu

import (
	"iter"
	"math/bits"

	"aviion/addr"
	"aviion/event"
)

// The cache's shape. A set is chosen by physical bits 11-4.
const (
	Sets     = 256
	Ways     = 4
	LineSize = 16
)

// LineState is the two state bits of a line.
type LineState uint8

// The states.
const (
	ExclusiveClean LineState = iota
	ExclusiveModified
	SharedClean
	Invalid
)

func (s LineState) String() string {
	return [...]string{"exclusive clean", "exclusive modified", "shared clean", "invalid"}[s&3]
}

type cache [Sets]set

type set struct {
	data [Ways][LineSize / 4]uint32 `state:"data"`
	tags [Ways]uint32               `state:"tags"`
	// status is as the CSSP shows it:
	//
	//	29       24 23      20 19                  12
	//	 LRU order | disabled | states, way 0 lowest
	status uint32 `state:"status"`
}

const (
	statusBits = 0x3ffff000
	// Every way is enabled and invalid, as software sets it up.
	statusAtReset = 0x3f0ff000
)

func (c *cache) reset() {
	for i := range c {
		c[i].status = statusAtReset
	}
}

func (c *cache) set(a addr.Physical) *set { return &c[a/LineSize%Sets] }

func (s *set) state(way int) LineState { return LineState(s.status >> (12 + 2*way) & 3) }

func (s *set) setState(way int, state LineState) {
	s.status = s.status&^(3<<(12+2*way)) | uint32(state)<<(12+2*way)
}

func (s *set) disabled(way int) bool { return s.status>>(20+way)&1 != 0 }

// newer returns the LRU bit that is set if way high was used more recently than
// way low.
func newer(high, low int) uint32 { return 1 << (24 + high*(high-1)/2 + low) }

// The LRU bits that a use of each way sets, and those that it clears.
var setByUse, clearedByUse = useMasks()

func useMasks() (set, cleared [Ways]uint32) {
	for high := range Ways {
		for low := range high {
			set[high] |= newer(high, low)
			cleared[low] |= newer(high, low)
		}
	}
	return set, cleared
}

func (s *set) use(way int) { s.status = s.status&^clearedByUse[way] | setByUse[way] }

// age returns how many ways were used after this one.
func (s *set) age(way int) int {
	return bits.OnesCount32(^s.status&setByUse[way] | s.status&clearedByUse[way])
}

func (s *set) find(a addr.Physical) (way int, ok bool) {
	for way, tag := range &s.tags {
		if tag == uint32(a.Page()) && s.state(way) != Invalid && !s.disabled(way) {
			return way, true
		}
	}
	return 0, false
}

// victim picks an invalid way, or else the least recently used. It reports false
// if every way is disabled.
func (s *set) victim() (victim int, ok bool) {
	for way := range Ways {
		switch {
		case s.disabled(way):
		case s.state(way) == Invalid:
			return way, true
		case !ok || s.age(way) > s.age(victim):
			victim, ok = way, true
		}
	}
	return victim, ok
}

// line is one way of one set.
type line struct {
	*set
	way     int
	address addr.Physical
}

// lines yields the valid lines that hold any of the n bytes at a.
func (c *cache) lines(a addr.Physical, n uint64) iter.Seq[line] {
	first := a &^ (LineSize - 1)
	n += uint64(a - first)
	return func(yield func(line) bool) {
		for i := range addr.Physical(min((n+LineSize-1)/LineSize, Sets)) {
			offset := addr.Physical((first + i*LineSize).Offset())
			s := c.set(offset)
			for way, tag := range s.tags {
				at := addr.Physical(tag) + offset
				if uint64(at-first) < n && s.state(way) != Invalid && !yield(line{s, way, at}) {
					return
				}
			}
		}
	}
}

// port returns the word that a diagnostic port reaches, and its writable bits.
func (c *cache) port(offset, sar uint32) (word *uint32, bits uint32) {
	s, way := c.set(addr.Physical(sar)), offset/4%Ways
	switch {
	case offset-way*4 == CDP:
		return &s.data[way][sar%LineSize/4], 1<<32 - 1
	case offset-way*4 == CTP:
		return &s.tags[way], uint32(addressBits)
	case offset == CSSP:
		return &s.status, statusBits
	}
	return nil, 0
}

// Line describes a valid line of the cache.
type Line struct {
	Address  addr.Physical
	Set, Way int
	State    LineState
	Age      int // how many of the set's ways were used since
	Disabled bool
	Data     [LineSize / 4]uint32
}

// Lines returns the valid lines that hold any of the n bytes at a, set by set.
func (c *CMMU) Lines(a addr.Physical, n uint64) (lines []Line) {
	for l := range c.cache.lines(a, n) {
		lines = append(lines, Line{
			Address: l.address, Set: int(l.address / LineSize % Sets), Way: l.way,
			State: l.state(l.way), Age: l.age(l.way), Disabled: l.disabled(l.way), Data: l.data[l.way],
		})
	}
	return lines
}

// cacheCommand copies back or invalidates the lines in a scope around SAR.
func (c *CMMU) cacheCommand(scope event.Scope) {
	const invalidate, copyBack, copyBackError = Invalidate &^ CopyBack, CopyBack &^ Invalidate, 1 << 15
	mask := scopeMask(scope)
	if c.scr&(invalidate|copyBack) == 0 {
		return
	}
	c.ssr &^= copyBackError
	if !c.hasLines {
		return
	}
	for l := range c.cache.lines(addr.Physical(c.sar&mask), uint64(^mask)+1) {
		if c.scr&copyBack != 0 && !c.copyBack(l) {
			c.ssr |= copyBackError
		}
		if c.scr&invalidate != 0 {
			l.setState(l.way, Invalid)
		}
	}
}
