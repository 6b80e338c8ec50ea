package vm

import (
	"bytes"

	"aviion/addr"
	"aviion/event"
)

// A store past the end of a file, through an Extend region, extends the file. For a page
// that lies wholly past the end, M shows that there was such a store. For the page in
// which the file ends it does not, so the data CMMU watches the stores to that page's tail.

// extendsFile reports whether stores through r may extend a file.
func (r *Region) extendsFile() bool { return r.Extend && r.Shared && r.Object.file != nil }

// watchTail starts or updates the watch on one mapping of a page, if it needs one.
func (s *System) watchTail(p *page, m mapping) {
	s.unwatchTail(m.descriptor)
	if !p.inFile() {
		return
	}
	if n := p.bytesInFile(); n > 0 && n < addr.PageSize && m.space.region(m.page).extendsFile() {
		s.tailWatches[m.descriptor] = s.cmmus[0].WatchStores(m.page.address()+addr.Logical(n), addr.PageSize)
	}
}

func (s *System) unwatchTail(descriptor addr.Physical) {
	if unwatch := s.tailWatches[descriptor]; unwatch != nil {
		unwatch()
		delete(s.tailWatches, descriptor)
	}
}

// updateWatches calls watchTail for each mapping of a page, which may be nil.
func (s *System) updateWatches(p *page) {
	if p != nil {
		for _, m := range p.mappings {
			s.watchTail(p, m)
		}
	}
}

// pageContaining returns the cached page that contains an offset, or nil.
func (o *Object) pageContaining(offset int64) *page {
	return o.pages.get(pageNumber(min(offset, maxObject) / addr.PageSize))
}

// setSize changes the object's size, and moves the watches to its new end.
func (o *Object) setSize(size int64) {
	oldLast := o.pageContaining(o.size)
	o.size = size
	o.system.updateWatches(oldLast)
	o.system.updateWatches(o.pageContaining(size))
}

// Restored rebuilds the watches, which a snapshot leaves out.
func (s *System) Restored() {
	for descriptor := range s.tailWatches {
		s.unwatchTail(descriptor)
	}
	for _, o := range s.objects {
		s.updateWatches(o.pageContaining(o.size))
	}
}

func (s *System) onWatchedAccess(e event.Event) {
	if a := e.(*event.WatchedAccess); a.Write && a.Space == addr.User && s.active != nil {
		s.active.noteStore(a.Address, int(a.Size))
	}
}

// noteStore records whether a store of size bytes, within one page, extends a file.
func (s *Space) noteStore(a addr.Logical, size int) {
	if len(s.system.tailWatches) == 0 {
		return
	}
	if r, p := s.region(pageOf(a)), s.slots.get(pageOf(a)).page; p != nil && r.extendsFile() && int(a.Offset())+size > p.bytesInFile() {
		p.storedPastEnd = true
	}
}

// bytesToWrite returns how much of a modified page's contents goes to its file.
func (p *page) bytesToWrite(contents []byte) int {
	n := p.bytesInFile()
	if n == 0 || p.storedPastEnd || p.wiredForExtend && len(bytes.TrimRight(contents[n:], "\x00")) > 0 {
		return addr.PageSize
	}
	return n
}
