package vm

// These keep many sparse or fragmented spaces from filling the host's memory.
const (
	// maxWeight is for all spaces. It allows slots for 32 GiB of dense memory, at a cost of 192 MiB.
	maxWeight = 1 << 18
	// lightWeight is what a space may grow to whatever the others weigh.
	lightWeight = 1 << 9
)

// weight is what a space costs the host, in leaves of slots.
func (s *Space) weight() int {
	const regionsToALeaf = 16
	return s.slots.leafCount + len(s.regions)/regionsToALeaf
}

func (s *System) weight() (total int) {
	for _, space := range s.spaces {
		total += space.weight()
	}
	return total
}

func (s *Space) overweight() bool { return s.weight() > lightWeight && s.system.weight() > maxWeight }

// crowded reports whether there is no room for another region.
func (s *Space) crowded() bool { return len(s.regions) >= maxRegions || s.overweight() }
