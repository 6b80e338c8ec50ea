package bus

import (
	"aviion/addr"
	"aviion/event"
)

// Cache stands between a processor and the bus, and may hold newer or older
// data than memory does.
type Cache interface {
	// Snoop is called before each access, unless a processor or a cache makes it.
	// For a processor's access it is called only through SnoopOthers.
	Snoop(by event.Master, a addr.Physical, n uint32, write bool)
	// Cached returns the word at a, if the cache has it.
	Cached(a addr.Physical) (word uint32, ok bool)
}

// SetCache registers a processor's data cache with the bus. Call it once for
// each processor.
func (b *Bus) SetCache(c Cache) { b.caches = append(b.caches, c) }

// Caches returns the caches that were registered.
func (b *Bus) Caches() []Cache { return b.caches }

func (b *Bus) snoop(by event.Master, a addr.Physical, n uint32, write bool) {
	if b.caches != nil {
		b.snoopAll(by, a, n, write)
	}
}

func (b *Bus) snoopAll(by event.Master, a addr.Physical, n uint32, write bool) {
	if by != event.ByCPU && by != event.ByCache {
		for _, c := range b.caches {
			c.Snoop(by, a, n, write)
		}
	}
}

// SnoopOthers shows a processor's global access to every cache except the one
// that makes it.
func (b *Bus) SnoopOthers(own Cache, a addr.Physical, n uint32, write bool) {
	for _, c := range b.caches {
		if c != own {
			c.Snoop(event.ByCPU, a, n, write)
		}
	}
}

// Peek returns what a processor would load through its cache, and changes
// nothing. If several caches have the word, the first one answers.
func (b *Bus) Peek(a addr.Physical, size Size) (uint32, bool) {
	for _, c := range b.caches {
		if word, ok := c.Cached(a); ok {
			return Lane(word, uint32(a), size), true
		}
	}
	return b.PeekMemory(a, size)
}
