package vm

// These limits stop many sparse or fragmented spaces from filling the host's memory.
const (
	// maxHostCost is the limit for all spaces together. It allows slots for 32 GiB of
	// dense memory, which take 192 MiB on the host.
	maxHostCost = 1 << 18
	// guaranteedHostCost is what one space may use, however much the others use.
	guaranteedHostCost = 1 << 9
)

// hostCost returns the host memory that a space uses, counted in leaves of its slot map.
func (s *Space) hostCost() int {
	const regionsPerLeaf = 16
	return s.slots.leafCount + len(s.regions)/regionsPerLeaf
}

func (s *System) hostCost() (total int) {
	for _, space := range s.spaces {
		total += space.hostCost()
	}
	return total
}

func (s *Space) exceedsHostCost() bool {
	return s.hostCost() > guaranteedHostCost && s.system.hostCost() > maxHostCost
}

// regionLimitReached reports whether the space can have no more regions.
func (s *Space) regionLimitReached() bool { return len(s.regions) >= maxRegions || s.exceedsHostCost() }
