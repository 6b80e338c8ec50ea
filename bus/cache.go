package bus

import (
	"aviion/addr"
	"aviion/event"
)

// Cache stands between the processor and the bus, and may hold newer or older
// data than memory does.
type Cache interface {
	// Snoop is called before each access, unless the processor or the cache
	// itself makes it.
	Snoop(by event.Master, a addr.Physical, n uint32, write bool)
	// Cached returns the word at a, if the cache has it.
	Cached(a addr.Physical) (word uint32, ok bool)
}

// SetCache registers the processor's data cache with the bus.
func (b *Bus) SetCache(c Cache) { b.cache = c }

func (b *Bus) snoop(by event.Master, a addr.Physical, n uint32, write bool) {
	if b.cache != nil && by != event.ByCPU && by != event.ByCache {
		b.cache.Snoop(by, a, n, write)
	}
}

// Peek returns what the processor would load through its cache, and changes nothing.
func (b *Bus) Peek(a addr.Physical, size Size) (uint32, bool) {
	if b.cache != nil {
		if word, ok := b.cache.Cached(a); ok {
			return Lane(word, uint32(a), size), true
		}
	}
	return b.PeekMemory(a, size)
}
