package cmmu

import (
	"slices"

	"aviion/addr"
	"aviion/internal/hostcache"
)

// watch holds the reasons to hear of a page's accesses.
type watch struct {
	all    int
	stores []hostcache.Fence
}

// fence returns the least that encloses all the watched stores.
func (w watch) fence() hostcache.Fence {
	whole := w.stores[0]
	for _, f := range w.stores {
		whole = hostcache.Fence{Low: min(whole.Low, f.Low), High: max(whole.High, f.High)}
	}
	return whole
}

// Watch closes the direct path to a logical page, in both spaces, until as
// many calls of Unwatch. The processor then reports each data access to it as
// an event.WatchedAccess.
func (c *CMMU) Watch(page addr.Logical) { c.changeWatch(page, func(w *watch) { w.all++ }) }

// Unwatch undoes one Watch.
func (c *CMMU) Unwatch(page addr.Logical) {
	c.changeWatch(page, func(w *watch) { w.all = max(w.all-1, 0) })
}

// WatchStores is a Watch of the stores to n bytes, or to those of them that are in a's
// page. The page's other accesses stay fast, and so may be missed.
func (c *CMMU) WatchStores(a addr.Logical, n uint32) (unwatch func()) {
	// In words, so that generated code need look only at where a store starts.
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
	if change(&w); w.all == 0 && len(w.stores) == 0 {
		delete(c.watched, page)
		c.patc.reindex(c.watched)
	} else {
		c.watched[page] = w
		*c.patc.count(page) |= watchMark
	}
	// The line goes even if it has been evicted, as generated code leaves its fence.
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
