package cmmu

import "aviion/addr"

// Peek is Lookup without the steps, so it allocates nothing. If the answer came from a
// table search, Peek also returns the address of the page descriptor.
func (c *CMMU) Peek(r Request) (t Translation, descriptor addr.Physical) {
	if t, found := c.lookUpCached(r, nil); found {
		return t, 0
	}
	return c.PeekTables(c.areaPointer[r.Space], r)
}

// PeekTables is Peek with another area pointer, and without the BATC and the PATC.
func (c *CMMU) PeekTables(area Descriptor, r Request) (t Translation, descriptor addr.Physical) {
	c.stale.steps = c.stale.steps[:0]
	t, _, descriptor = c.searchFrom(area, r, &c.stale.steps)
	return t, descriptor
}
