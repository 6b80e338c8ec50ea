package vm

import (
	"cmp"
	"errors"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// Object is something that regions can share: the cached pages of a file, or
// anonymous memory. It lasts while a region or a Retain refers to it.
type Object struct {
	system *System        `state:"system"`
	name   string         `state:"name"`
	size   int64          `state:"size"`
	place  int            `state:"place"` // in System.objects
	pages  pageMap[*page] `state:"pages"`
	locked number         `state:"locked"` // how many pages, from the first, have the object's own lock

	references int `state:"references"`
	texts      int `state:"texts"` // how many of those are regions of Text

	file     File   `state:"file"` // nil if anonymous
	id       FileID `state:"id"`
	writable bool   `state:"writable"`
}

const (
	// maxObject is the part of an object that can be mapped.
	maxObject = 1 << 32
	// maxObjects bounds the anonymous ones that Map will make, in all spaces.
	maxObjects = 1 << 16
)

// NewObject returns anonymous memory, full of zeros. The caller must Release it.
func (s *System) NewObject(name string, size int64) *Object {
	o := &Object{system: s, name: name, size: size, place: len(s.objects), references: 1}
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
			if r.Object == o && r.mapping != last {
				count, last = count+1, r.mapping
			}
		}
	}
	return count
}

// Retain adds a reference.
func (o *Object) Retain() { o.references++ }

// Release drops a reference. With the last, the pages go and the file is closed.
func (o *Object) Release() {
	if o.references--; o.references > 0 {
		return
	}
	s := o.system
	// Nobody is left to tell of an error but the File and the event stream.
	_ = o.writeBack(everything())
	o.discardFrom(0)
	if o.file != nil {
		delete(s.files, o.id)
		_ = o.file.Close()
	}
	last := len(s.objects) - 1
	s.objects[o.place], s.objects[last].place = s.objects[last], o.place
	s.objects = slices.Delete(s.objects, last, last+1)
}

// page returns the page at an index. A new one is not the object's until keep.
func (o *Object) page(index number) *page {
	if p := o.pages.get(index); p != nil {
		return p
	}
	return &page{object: o, index: index}
}

func (o *Object) keep(p *page) { *o.pages.at(p.index) = p }

// discardFrom takes the pages from first on from the object, and from all who map them.
func (o *Object) discardFrom(first number) {
	pages := span{first, spacePages}
	o.unlockFrom(first)
	for _, p := range o.pages.in(pages) {
		for len((*p).mappings) > 0 {
			m := (*p).mappings[0]
			m.space.empty(span{m.page, m.page + 1})
		}
		o.system.discard(*p)
		*p = nil
	}
	o.pages.prune(pages)
}

// Resize changes the length of the object, but not of its file. What is cut off
// is gone, and what is added reads as zeros.
func (o *Object) Resize(size int64) error {
	if size == o.size {
		return nil
	}
	if end := min(size, o.size); end < maxObject {
		// When a file grows, the stores past its old end that would extend it are kept.
		p := o.pageContaining(end)
		if tail := uint32(-end & (addr.PageSize - 1)); p != nil && tail > 0 && (size < o.size || !p.storedPastEnd && !p.extends) {
			if err := o.use(p, o.file == nil); err != nil {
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
	if p := o.pageContaining(size); p != nil && p.inFile() && p.filed() == 0 && o.system.modified(p) {
		p.storedPastEnd = true
	}
	o.setSize(size)
	return nil
}

// bring makes one of the object's pages resident for the kernel.
func (o *Object) bring(p *page) error {
	if p.resident() {
		return nil
	}
	action, err := o.system.fill(p)
	if err == nil || errors.Is(err, IOError) {
		o.system.tell(action, p)
	}
	if err == nil {
		o.keep(p)
	}
	return err
}

// use is bring for an access, which marks the page.
func (o *Object) use(p *page, write bool) error {
	if err := o.bring(p); err != nil {
		return err
	}
	if p.marks |= cmmu.Used; write {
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
	eachPart(data, offset, func(index number, within addr.Physical, part []byte) bool {
		p := o.page(index)
		if err = o.use(p, write); err == nil {
			o.system.move(p.frame.Address()+within, part, write)
			done += len(part)
		}
		return err == nil
	})
	return done, err
}

func (s *System) move(at addr.Physical, data []byte, write bool) bool {
	if write {
		return s.bus.Write(event.ByKernel, at, data)
	}
	return s.bus.Read(event.ByKernel, at, data)
}

// eachPart cuts data, which belongs at offset in an object, at page boundaries.
func eachPart(data []byte, offset int64, visit func(index number, within addr.Physical, part []byte) bool) {
	for len(data) > 0 && offset < maxObject {
		within := int(offset % addr.PageSize)
		n := min(len(data), addr.PageSize-within)
		if !visit(number(offset/addr.PageSize), addr.Physical(within), data[:n]) {
			return
		}
		data, offset = data[n:], offset+int64(n)
	}
}

// writeBack writes the modified pages among those given to the file, if there
// is one. It goes on after an error.
func (o *Object) writeBack(pages span) (err error) {
	if o.file != nil {
		for _, p := range o.pages.in(pages) {
			err = cmp.Or(err, o.system.writeBack(*p))
		}
	}
	return err
}
