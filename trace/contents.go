package trace

import (
	"math"
	"slices"
)

// maxCached bounds the bytes of a contentCache, and extentCost is what it charges
// for each extent besides its data.
const (
	maxCached  = 32 << 20
	extentCost = 256
)

// extent is a range of a file. Its data is nil for zeros.
type extent struct {
	start, end int64
	data       []byte
}

// contentCache holds the parts of files that a replay has read or written. It is
// emptied when it is full.
type contentCache struct {
	extents map[*modelFile][]extent // oldest first
	sizes   map[*modelFile]int64
	cost    int
}

func (c *contentCache) add(f *modelFile, e extent) {
	if c.extents == nil || c.cost > maxCached {
		c.extents, c.cost = map[*modelFile][]extent{}, 0
	}
	c.extents[f] = append(c.extents[f], e)
	c.cost += extentCost + len(e.data)
}

func (c *contentCache) resize(f *modelFile, size int64) {
	if c.sizes == nil {
		c.sizes = map[*modelFile]int64{}
	}
	c.sizes[f] = size
}

// limit notes that a file is no longer than size.
func (c *contentCache) limit(f *modelFile, size int64) {
	if old, known := c.sizes[f]; !known || size < old {
		c.resize(f, size)
	}
}

func (c *contentCache) write(f *modelFile, offset int64, data []byte) {
	end := offset + int64(len(data))
	if size, known := c.sizes[f]; known && end > size {
		if offset > size {
			c.add(f, extent{start: size, end: offset})
		}
		c.resize(f, end)
	}
	c.add(f, extent{offset, end, data})
}

func (c *contentCache) truncate(f *modelFile, size int64) {
	if old, known := c.sizes[f]; known && size > old {
		c.add(f, extent{start: old, end: size})
	}
	c.resize(f, size)
}

// read returns a range of a file, if all of it is in the cache or in the fallback.
func (c *contentCache) read(f *modelFile, offset int64, length int, fallback []extent) (_ []byte, ok bool) {
	size, known := c.sizes[f]
	if !known {
		size = math.MaxInt64
	}
	data := make([]byte, max(min(int64(length), size-offset), 0))
	have := make([]bool, len(data))
	for _, e := range slices.Concat(fallback, c.extents[f]) {
		for at := max(e.start, offset); at < min(e.end, offset+int64(len(data))); at++ {
			data[at-offset], have[at-offset] = 0, true
			if e.data != nil {
				data[at-offset] = e.data[at-e.start]
			}
		}
	}
	return data, !slices.Contains(have, false)
}
