package cmmu

import "aviion/addr"

// BlockSize is how much a BATC entry maps.
const BlockSize = 1 << 19

// Block is a BATC entry:
//
//	31           19 18             6  5  4  3  2  1  0
//	 logical block | physical block | S WT  G CI WP  V
type Block uint32

// The two hard-wired entries map the top megabyte to itself for the supervisor.
const (
	loadableBlocks       = 8
	hardWiredLow   Block = 0xfff7ffb5
	hardWiredHigh  Block = 0xfffffff5
)

// Logical returns the first address that b maps.
func (b Block) Logical() addr.Logical { return addr.Logical(b) &^ (BlockSize - 1) }

// Space returns the one space in which b hits.
func (b Block) Space() addr.Space { return addr.Space(b >> 5 & 1) }

// Descriptor returns b's physical block and flags in a descriptor's format.
func (b Block) Descriptor() Descriptor {
	d := Descriptor(b)
	return d>>6<<19 | d<<5&WriteThrough | d<<4&(Global|CacheInhibit) | d<<1&WriteProtect | d&Valid
}

func (b Block) maps(a addr.Logical, space addr.Space) bool {
	const tag = ^Block(BlockSize-1) | 1<<5 | 1
	return b&tag == Block(a)&^(BlockSize-1)|Block(space)<<5|1
}

// page returns the descriptor that b gives for a's page.
func (b Block) page(a addr.Logical) Descriptor {
	return b.Descriptor() | Descriptor(a.Page()%BlockSize)
}

type batc struct {
	entries [loadableBlocks]Block `state:"entries"`
	// inUse has a bit for each space that has a valid entry, to avoid a scan.
	inUse uint8 `state:"inUse"`
}

func (t *batc) set(slot uint32, entry Block) {
	t.entries[slot], t.inUse = entry, 0
	for _, e := range t.entries {
		t.inUse |= uint8(e&1) << e.Space()
	}
}

// mayHit is false for most accesses that miss.
func (t *batc) mayHit(a addr.Logical, space addr.Space) bool {
	return t.inUse>>(space&1)&1 != 0 || a >= hardWiredLow.Logical()
}

// find looks among the hard-wired entries, which apply even with translation
// off, and then among the others.
func (t *batc) find(a addr.Logical, space addr.Space, translating bool) (slot int, entry Block, ok bool) {
	switch {
	case !t.mayHit(a, space):
		return 0, 0, false
	case hardWiredLow.maps(a, space):
		return loadableBlocks, hardWiredLow, true
	case hardWiredHigh.maps(a, space):
		return loadableBlocks + 1, hardWiredHigh, true
	case !translating:
		return 0, 0, false
	}
	for slot, entry := range &t.entries {
		if entry.maps(a, space) {
			return slot, entry, true
		}
	}
	return 0, 0, false
}

// BATC returns the eight loadable entries, followed by the two hard-wired ones.
func (c *CMMU) BATC() []Block {
	return append(append([]Block(nil), c.batc.entries[:]...), hardWiredLow, hardWiredHigh)
}
