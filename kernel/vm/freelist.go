package vm

import "math/bits"

// freeList is a segregated free list of byte ranges. Its operations take constant time:
// extents are kept in bins by size, and are indexed by both ends for coalescing.
type freeList struct {
	// If boundary is not 0, no extent crosses a multiple of it.
	boundary uint32              `state:"fence"`
	bins     [33][]extent        `state:"bins"`    // by the bit length of the size
	byStart  map[uint32]binIndex `state:"byStart"` // the position of every extent
	byEnd    map[uint32]binIndex `state:"byEnd"`
}

type extent struct {
	start uint32 `state:"start"`
	size  uint32 `state:"size"`
}

type binIndex struct {
	bin   int `state:"bin"`
	index int `state:"index"`
}

func newFreeList(fence uint32) freeList {
	return freeList{boundary: fence, byStart: map[uint32]binIndex{}, byEnd: map[uint32]binIndex{}}
}

// searchMode says how hard alloc looks for an extent.
type searchMode bool

const (
	quickSearch searchMode = false // takes constant time, but may miss an extent that fits
	fullSearch  searchMode = true
)

// alloc takes size bytes from the start of an extent.
func (l *freeList) alloc(size uint32, mode searchMode) (start uint32, ok bool) {
	p, ok := l.fit(size, mode)
	if !ok {
		return 0, false
	}
	r := l.remove(p)
	if r.size > size {
		l.add(extent{r.start + size, r.size - size})
	}
	return r.start, true
}

// fit finds an extent. It tries the newest ones in the size's own bin, then the larger
// bins, where any extent fits, and last the rest of its own bin.
func (l *freeList) fit(size uint32, mode searchMode) (binIndex, bool) {
	const quickLimit = 4
	bin := bits.Len32(size)
	if p, ok := l.search(bin, size, quickLimit); ok {
		return p, true
	}
	for larger := bin + 1; larger < len(l.bins); larger++ {
		if n := len(l.bins[larger]); n > 0 {
			return binIndex{larger, n - 1}, true
		}
	}
	if mode == quickSearch {
		return binIndex{}, false
	}
	return l.search(bin, size, len(l.bins[bin]))
}

func (l *freeList) search(bin int, size uint32, limit int) (binIndex, bool) {
	list := l.bins[bin]
	for i := len(list) - 1; i >= max(len(list)-limit, 0); i-- {
		if list[i].size >= size {
			return binIndex{bin, i}, true
		}
	}
	return binIndex{}, false
}

// free adds a range, and coalesces it with its neighbours.
func (l *freeList) free(r extent) {
	if p, ok := l.byEnd[r.start]; ok && !l.atBoundary(r.start) {
		before := l.remove(p)
		r = extent{before.start, before.size + r.size}
	}
	if p, ok := l.byStart[r.start+r.size]; ok && !l.atBoundary(r.start+r.size) {
		r.size += l.remove(p).size
	}
	l.add(r)
}

// removeAt removes the extent that starts at start.
func (l *freeList) removeAt(start uint32) { l.remove(l.byStart[start]) }

func (l *freeList) atBoundary(a uint32) bool { return l.boundary != 0 && a%l.boundary == 0 }

func (l *freeList) add(r extent) {
	bin := bits.Len32(r.size)
	l.bins[bin] = append(l.bins[bin], r)
	l.index(binIndex{bin, len(l.bins[bin]) - 1})
}

func (l *freeList) index(p binIndex) {
	r := l.bins[p.bin][p.index]
	l.byStart[r.start], l.byEnd[r.start+r.size] = p, p
}

func (l *freeList) remove(p binIndex) extent {
	list := l.bins[p.bin]
	r, last := list[p.index], len(list)-1
	delete(l.byStart, r.start)
	delete(l.byEnd, r.start+r.size)
	list[p.index], l.bins[p.bin] = list[last], list[:last]
	if p.index != last {
		l.index(p)
	}
	return r
}
