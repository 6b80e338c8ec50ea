package vm

import "math/bits"

// runs is a set of free ranges of bytes. Taking and giving cost the same however
// many there are: they are kept in bins by size, and found by their ends to merge.
type runs struct {
	// fence, if it is not 0, keeps a run from crossing its multiples.
	fence   uint32           `state:"fence"`
	bins    [33][]run        `state:"bins"`    // by the bit length of the size
	byStart map[uint32]place `state:"byStart"` // of every run
	byEnd   map[uint32]place `state:"byEnd"`
}

type run struct {
	start uint32 `state:"start"`
	size  uint32 `state:"size"`
}

type place struct {
	bin   int `state:"bin"`
	index int `state:"index"`
}

func newRuns(fence uint32) runs {
	return runs{fence: fence, byStart: map[uint32]place{}, byEnd: map[uint32]place{}}
}

// effort is how hard take looks for a run.
type effort bool

const (
	quickly    effort = false // in constant time, which may miss one
	thoroughly effort = true
)

// take cuts size bytes from a run.
func (rs *runs) take(size uint32, how effort) (start uint32, ok bool) {
	p, ok := rs.fit(size, how)
	if !ok {
		return 0, false
	}
	r := rs.remove(p)
	if r.size > size {
		rs.add(run{r.start + size, r.size - size})
	}
	return r.start, true
}

// fit looks at the newest runs of about the right size, then at larger bins,
// where any will do, and only then at the rest.
func (rs *runs) fit(size uint32, how effort) (place, bool) {
	const glance = 4
	bin := bits.Len32(size)
	if p, ok := rs.search(bin, size, glance); ok {
		return p, true
	}
	for larger := bin + 1; larger < len(rs.bins); larger++ {
		if n := len(rs.bins[larger]); n > 0 {
			return place{larger, n - 1}, true
		}
	}
	if how == quickly {
		return place{}, false
	}
	return rs.search(bin, size, len(rs.bins[bin]))
}

func (rs *runs) search(bin int, size uint32, limit int) (place, bool) {
	list := rs.bins[bin]
	for i := len(list) - 1; i >= max(len(list)-limit, 0); i-- {
		if list[i].size >= size {
			return place{bin, i}, true
		}
	}
	return place{}, false
}

// give frees a range, and merges it with its neighbours.
func (rs *runs) give(r run) {
	if p, ok := rs.byEnd[r.start]; ok && !rs.fenced(r.start) {
		before := rs.remove(p)
		r = run{before.start, before.size + r.size}
	}
	if p, ok := rs.byStart[r.start+r.size]; ok && !rs.fenced(r.start+r.size) {
		r.size += rs.remove(p).size
	}
	rs.add(r)
}

// withdraw removes the run that starts at start.
func (rs *runs) withdraw(start uint32) { rs.remove(rs.byStart[start]) }

func (rs *runs) fenced(a uint32) bool { return rs.fence != 0 && a%rs.fence == 0 }

func (rs *runs) add(r run) {
	bin := bits.Len32(r.size)
	rs.bins[bin] = append(rs.bins[bin], r)
	rs.index(place{bin, len(rs.bins[bin]) - 1})
}

func (rs *runs) index(p place) {
	r := rs.bins[p.bin][p.index]
	rs.byStart[r.start], rs.byEnd[r.start+r.size] = p, p
}

func (rs *runs) remove(p place) run {
	list := rs.bins[p.bin]
	r, last := list[p.index], len(list)-1
	delete(rs.byStart, r.start)
	delete(rs.byEnd, r.start+r.size)
	list[p.index], rs.bins[p.bin] = list[last], list[:last]
	if p.index != last {
		rs.index(p)
	}
	return r
}
