package cmmu

import (
	"aviion/addr"
	"aviion/event"
)

// The cache's shape.
const (
	sets     = 256
	ways     = 4
	lineSize = 16

	statusBits = 0x3ffff000
	// Every way is enabled and invalid, as software sets it up.
	statusAtReset = 0x3f0ff000
)

// cache is the storage behind the diagnostic ports. Accesses pass it by, so
// memory is always coherent.
type cache [sets]set

type set struct {
	data   [ways][lineSize / 4]uint32
	tags   [ways]uint32
	status uint32 // as the CSSP shows it
}

func (c *cache) reset() {
	for i := range c {
		c[i].status = statusAtReset
	}
}

// port returns the word that a diagnostic port reaches, and its writable bits.
func (c *cache) port(offset, sar uint32) (word *uint32, bits uint32) {
	s, way := &c[sar/lineSize%sets], offset/4%ways
	switch {
	case offset-way*4 == CDP:
		return &s.data[way][sar%lineSize/4], 1<<32 - 1
	case offset-way*4 == CTP:
		return &s.tags[way], uint32(addressBits)
	case offset == CSSP:
		return &s.status, statusBits
	}
	return nil, 0
}

// command invalidates the lines around a, if scr asks for that.
func (c *cache) command(scr uint32, scope event.Scope, a addr.Physical) {
	const invalidate = 1 << 2
	if scr&invalidate == 0 {
		return
	}
	for i := range c {
		for way, tag := range c[i].tags {
			if ((tag|uint32(i)*lineSize)^uint32(a))&scopeMask(scope) == 0 {
				c[i].status |= 3 << (12 + 2*way)
			}
		}
	}
}
