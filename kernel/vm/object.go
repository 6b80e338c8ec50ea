package vm

import (
	"cmp"
	"errors"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Object is memory that regions can share, like BSD's vm_object: the page cache of a file,
// or anonymous memory. It is freed when its last reference is released.
type Object struct {
	system    *System        `state:"system"`
	name      string         `state:"name"`
	size      int64          `state:"size"`
	listIndex int            `state:"place"` // in System.objects
	pages     pageMap[*page] `state:"pages"`
	locked    pageNumber     `state:"locked"` // the number of pages, from the first, that Object.Lock has locked

	references int `state:"references"`
	texts      int `state:"texts"` // how many of those are regions of Text

	file     File   `state:"file"` // nil if anonymous
	id       FileID `state:"id"`
	writable bool   `state:"writable"`
}

const (
	// maxObject is the size, in bytes, of the part of an object that can be mapped.
	maxObject = 1 << 32
	// maxObjects limits the anonymous objects that Map creates, in all spaces together.
	maxObjects = 1 << 16
)

// NewObject returns anonymous memory, full of zeros. The caller must Release it.
func (s *System) NewObject(name string, size int64) *Object {
	o := &Object{system: s, name: name, size: size, listIndex: len(s.objects), references: 1}
	s.objects = append(s.objects, o)
	return o
}

// Size returns the object's length in bytes.
func (o *Object) Size() int64 { return o.size }

// File returns what backs the object, or nil if it is anonymous.
func (o *Object) File() File { return o.file }

// Attachments returns how many mappings of the object there are, in all spaces.
func (o *Object) Attachments() (count int) {
	for _, space := range o.system.spaces {
		var last uint64
		for _, r := range space.regions {
			if r.Object == o && r.mappingID != last {
				count, last = count+1, r.mappingID
			}
		}
	}
	return count
}

// Retain adds a reference.
func (o *Object) Retain() { o.references++ }

// Release drops a reference. The last one frees the pages and closes the file.
func (o *Object) Release() {
	o.references--
	if o.references > 0 {
		return
	}
	s := o.system
	// No caller is left to take an error. The File and the event stream report it.
	_ = o.writeBack(allPages())
	o.discardFrom(0)
	if o.file != nil {
		delete(s.files, o.id)
		_ = o.file.Close()
	}
	last := len(s.objects) - 1
	s.objects[o.listIndex], s.objects[last].listIndex = s.objects[last], o.listIndex
	s.objects = slices.Delete(s.objects, last, last+1)
}

// page returns the page at an index. A new page does not belong to the object until
// insertPage is called.
func (o *Object) page(index pageNumber) *page {
	if p := o.pages.get(index); p != nil {
		return p
	}
	return &page{object: o, index: index}
}

func (o *Object) insertPage(p *page) { *o.pages.at(p.index) = p }

// discardFrom unmaps and frees the object's pages from first to the end.
func (o *Object) discardFrom(first pageNumber) {
	pages := pageRange{first, spacePages}
	o.unlockFrom(first)
	for _, p := range o.pages.in(pages) {
		for len((*p).mappings) > 0 {
			m := (*p).mappings[0]
			m.space.clearSlots(pageRange{m.page, m.page + 1})
		}
		o.system.discard(*p)
		*p = nil
	}
	o.pages.prune(pages)
}

// Resize changes the length of the object, but not of its file. Truncated data is lost,
// and added bytes read as zeros.
func (o *Object) Resize(size int64) error {
	if size == o.size {
		return nil
	}
	if end := min(size, o.size); end < maxObject {
		// When a file grows, the stores past its old end that would extend it are kept.
		p := o.pageContaining(end)
		if tail := uint32(-end & (addr.PageSize - 1)); p != nil && tail > 0 && (size < o.size || !p.storedPastEnd && !p.wiredForExtend) {
			if err := o.touchPage(p, o.file == nil); err != nil {
				return err
			}
			o.system.bus.Zero(event.ByKernel, p.frame.Address()+addr.Physical(addr.PageSize-tail), tail)
			p.storedPastEnd = false
		}
		if size < o.size {
			o.discardFrom(pagesIn(uint64(size)))
		}
	}
	// The file may now end in a modified page that lay wholly past its old end.
	if p := o.pageContaining(size); p != nil && p.inFile() && p.bytesInFile() == 0 && o.system.modified(p) {
		p.storedPastEnd = true
	}
	o.setSize(size)
	return nil
}

// pageIn makes one of the object's pages resident for the kernel.
func (o *Object) pageIn(p *page) error {
	if p.resident() {
		return nil
	}
	action, err := o.system.pageIn(p)
	if err == nil || errors.Is(err, IOError) {
		o.system.emitPaging(action, p)
	}
	if err == nil {
		o.insertPage(p)
	}
	return err
}

// touchPage makes a page resident for an access by the kernel, and sets U and M.
func (o *Object) touchPage(p *page, write bool) error {
	if err := o.pageIn(p); err != nil {
		return err
	}
	p.marks |= cmmu.Used
	if write {
		p.marks |= cmmu.Modified
	}
	return nil
}

// ReadAt reads through the object's pages. At the end it returns fewer bytes
// and no error.
func (o *Object) ReadAt(data []byte, offset int64) (int, error) {
	return o.transfer(data[:max(0, min(int64(len(data)), o.size-offset))], offset, false)
}

// WriteAt writes through the pages of an anonymous object, which grows to fit.
func (o *Object) WriteAt(data []byte, offset int64) (int, error) {
	if end := offset + int64(len(data)); len(data) > 0 && end > o.size && end <= maxObject {
		if err := o.Resize(end); err != nil {
			return 0, err
		}
	}
	return o.transfer(data, offset, true)
}

func (o *Object) transfer(data []byte, offset int64, write bool) (done int, err error) {
	if offset < 0 || offset+int64(len(data)) > maxObject {
		return 0, Invalid
	}
	forEachPage(data, offset, func(index pageNumber, within addr.Physical, part []byte) bool {
		p := o.page(index)
		err = o.touchPage(p, write)
		if err == nil {
			o.system.copyPhysical(p.frame.Address()+within, part, write)
			done += len(part)
		}
		return err == nil
	})
	return done, err
}

func (s *System) copyPhysical(at addr.Physical, data []byte, write bool) bool {
	if write {
		return s.bus.Write(event.ByKernel, at, data)
	}
	return s.bus.Read(event.ByKernel, at, data)
}

// forEachPage splits data, which belongs at offset in an object, at page boundaries.
func forEachPage(data []byte, offset int64, visit func(index pageNumber, within addr.Physical, part []byte) bool) {
	for len(data) > 0 && offset < maxObject {
		within := int(offset % addr.PageSize)
		n := min(len(data), addr.PageSize-within)
		if !visit(pageNumber(offset/addr.PageSize), addr.Physical(within), data[:n]) {
			return
		}
		data, offset = data[n:], offset+int64(n)
	}
}

// writeBack writes the modified pages in a range to the object's file, if it has one. It
// continues after an error.
func (o *Object) writeBack(pages pageRange) (err error) {
	if o.file != nil {
		for _, p := range o.pages.in(pages) {
			err = cmp.Or(err, o.system.writeBack(*p))
		}
	}
	return err
}
