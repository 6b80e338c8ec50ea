package cmmu

import (
	"slices"

	"aviion/addr"
	"aviion/internal/hostcache"
)

// watch holds the watchpoints on one page.
type watch struct {
	all    int
	stores []hostcache.Fence
}

// fence returns the smallest range that encloses all the watched stores.
func (w watch) fence() hostcache.Fence {
	whole := w.stores[0]
	for _, f := range w.stores {
		whole = hostcache.Fence{Low: min(whole.Low, f.Low), High: max(whole.High, f.High)}
	}
	return whole
}

// Watch keeps a logical page out of the host cache, in both spaces, until a
// matching Unwatch. The processor then reports each data access to the page as
// an event.WatchedAccess.
func (c *CMMU) Watch(page addr.Logical) { c.changeWatch(page, func(w *watch) { w.all++ }) }

// Unwatch undoes one Watch.
func (c *CMMU) Unwatch(page addr.Logical) {
	c.changeWatch(page, func(w *watch) { w.all = max(w.all-1, 0) })
}

// WatchStores is like Watch, but only for stores to the n bytes at a, clipped
// to a's page. Other accesses to the page stay fast, and so may not be
// reported.
func (c *CMMU) WatchStores(a addr.Logical, n uint32) (unwatch func()) {
	// The range is rounded to words, so that generated code need check only where
	// a store starts.
	end := a.Offset() + min(max(n, 1), addr.PageSize-a.Offset())
	fence := hostcache.Fence{Low: uint16(a.Offset() &^ 3), High: uint16((end + 3) &^ 3)}
	c.changeWatch(a, func(w *watch) { w.stores = append(w.stores, fence) })
	return func() {
		c.changeWatch(a, func(w *watch) {
			if i := slices.Index(w.stores, fence); i >= 0 {
				w.stores = slices.Delete(w.stores, i, i+1)
			}
		})
	}
}

func (c *CMMU) changeWatch(a addr.Logical, change func(*watch)) {
	page := a.Page()
	w := c.watched[page]
	change(&w)
	if w.all == 0 && len(w.stores) == 0 {
		delete(c.watched, page)
		c.patc.reindex(c.watched)
	} else {
		c.watched[page] = w
		*c.patc.count(page) |= watchMark
	}
	// Drop the line even if the page has been evicted, because generated code
	// leaves the fence behind.
	for i := range c.host {
		c.host[i].DropLine(page)
	}
}

// Watches reports whether a's page is watched.
func (c *CMMU) Watches(a addr.Logical) (watched bool) {
	if *c.patc.count(a)&watchMark != 0 {
		_, watched = c.watched[a.Page()]
	}
	return watched
}
