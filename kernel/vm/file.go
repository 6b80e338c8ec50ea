package vm

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/mmu/cmmu"
)

// File is the backing store of an object. Bytes that a short read leaves out are taken as
// zeros.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

// FileID identifies a file, whatever its names are.
type FileID struct {
	Device uint64 `state:"Device"`
	Inode  uint64 `state:"Inode"`
}

// FileInfo describes a File.
type FileInfo struct {
	ID       FileID
	Name     string
	Size     int64
	Writable bool
}

// OpenFile returns the page cache of a file, creating it if necessary. The System will
// close file. The caller must Release the object.
func (s *System) OpenFile(info FileInfo, file File) *Object {
	o := s.files[info.ID]
	if o == nil {
		o = s.NewObject(info.Name, info.Size)
		o.file, o.id, o.writable = file, info.ID, info.Writable
		s.files[info.ID] = o
		return o
	}
	o.Retain()
	if info.Writable && !o.writable {
		o.file, file, o.writable = file, o.file, true
	}
	_ = file.Close() // nothing was written through it
	s.FileResized(info.ID, info.Size)
	return o
}

// Executing reports whether a file is the text of a running program.
func (s *System) Executing(id FileID) bool {
	o := s.files[id]
	return o != nil && o.texts > 0
}

// FileRead overlays data that was just read from a file with the pages that mappings
// have modified. Clean pages are left out, because the host may have edited the file.
func (s *System) FileRead(id FileID, offset int64, data []byte) {
	if o := s.files[id]; o != nil {
		o.copyCached(data, offset, false)
	}
}

// FileWritten updates the cached pages with data that was just written to a file.
func (s *System) FileWritten(id FileID, offset int64, data []byte) {
	if o := s.files[id]; o != nil && len(data) > 0 {
		s.FileResized(id, max(o.size, offset+int64(len(data))))
		o.copyCached(data, offset, true)
	}
}

// FileResized updates the page cache after a file's length has changed.
func (s *System) FileResized(id FileID, size int64) {
	if o := s.files[id]; o != nil {
		_ = o.Resize(size) // a file's pages are all resident, so it cannot fail
	}
}

// copyCached copies data to the cached pages, or from those that are modified.
func (o *Object) copyCached(data []byte, offset int64, write bool) {
	forEachPage(data, offset, func(index pageNumber, within addr.Physical, part []byte) bool {
		if p := o.pages.get(index); p != nil && (write || o.system.modified(p)) {
			o.system.copyPhysical(p.frame.Address()+within, part, write)
		}
		return true
	})
}

// SyncFile writes a file's modified pages back to it.
func (s *System) SyncFile(id FileID) error {
	if o := s.files[id]; o != nil {
		return o.writeBack(allPages())
	}
	return nil
}

// SyncFiles is SyncFile for every file. It goes on after an error.
func (s *System) SyncFiles() (err error) {
	for _, o := range s.objects {
		err = cmp.Or(err, o.writeBack(allPages()))
	}
	return err
}

// PendingWrites calls visit for each write that SyncFiles would make. It changes nothing.
func (s *System) PendingWrites(visit func(id FileID, offset int64, data []byte)) {
	for _, o := range s.objects {
		for _, slot := range o.pages.in(allPages()) {
			p := *slot
			if o.file == nil || !s.modified(p) {
				continue
			}
			contents := make([]byte, addr.PageSize)
			for i := 0; i < len(contents); i += 4 {
				word, _ := s.bus.Peek(p.frame.Address()+addr.Physical(i), bus.Word)
				binary.BigEndian.PutUint32(contents[i:], word)
			}
			visit(o.id, p.offset(), contents[:p.bytesToWrite(contents)])
		}
	}
}

// Probe simulates the read that Domain/OS makes when it maps a file. It reads no page, but
// an injected FileRead failure makes it return IOError.
func (o *Object) Probe() error {
	if o.file != nil && o.system.injectedFailure(FileRead) {
		return IOError
	}
	return nil
}

func (p *page) offset() int64 { return int64(p.index) * addr.PageSize }

// bytesInFile returns how many of a page's bytes are in its file.
func (p *page) bytesInFile() int { return int(min(max(p.object.size-p.offset(), 0), addr.PageSize)) }

func (s *System) readFile(p *page) bool {
	n := 0
	if wanted := p.bytesInFile(); wanted > 0 {
		if s.injectedFailure(FileRead) {
			return false
		}
		var err error
		n, err = p.object.file.ReadAt(s.buffer[:wanted], p.offset())
		if err != nil && !errors.Is(err, io.EOF) {
			return false
		}
	}
	clear(s.buffer[n:])
	return s.copyPhysical(p.frame.Address(), s.buffer[:], true)
}

// writeBack writes a file's page if it is modified. After an error the page stays
// modified.
func (s *System) writeBack(p *page) error {
	if !s.modified(p) {
		return nil
	}
	s.copyPhysical(p.frame.Address(), s.buffer[:], false)
	o, n := p.object, p.bytesToWrite(s.buffer[:])
	if s.injectedFailure(FileWrite) || !writeFull(o.file, s.buffer[:n], p.offset()) {
		s.emitPaging(event.WriteFailed, p)
		return IOError
	}
	if end := p.offset() + int64(n); end > o.size {
		o.setSize(end)
	}
	s.clearMark(p, cmmu.Modified)
	s.emitPaging(event.WriteBack, p)
	return nil
}

func writeFull(file File, data []byte, offset int64) bool {
	n, err := file.WriteAt(data, offset)
	return err == nil && n == len(data)
}

// Selector chooses the regions that an operation applies to. A nil Selector chooses all of
// them.
type Selector func(Region) bool

func (selector Selector) selects(r *Region) bool { return selector == nil || selector(*r) }

// Sync writes back the modified pages of the shared files in a range. It continues after
// an IOError. If part of the range is not mapped, it writes nothing and returns Unmapped.
func (s *Space) Sync(a addr.Logical, bytes uint32, selector Selector) (err error) {
	pages := rangeOf(a, bytes)
	if !s.isMapped(pages) {
		return Unmapped
	}
	for r, part := range s.regionsIn(pages) {
		if r.Shared && selector.selects(r) {
			err = cmp.Or(err, r.Object.writeBack(pageRange{r.index(part.first), r.index(part.end)}))
		}
	}
	return err
}

// Purge evicts every page in a range, to its file or to swap. If any page is wired or
// locked, by any process or driver, it fails with Held and changes nothing.
func (s *Space) Purge(a addr.Logical, bytes uint32, selector Selector) (err error) {
	pages := rangeOf(a, bytes)
	if !s.isMapped(pages) {
		return Unmapped
	}
	var resident []*page
	for r, part := range s.regionsIn(pages) {
		if !selector.selects(r) {
			continue
		}
		for n := part.first; n < part.end; n++ {
			if p := s.pageAt(n, r); p != nil && p.pinned() {
				return Held
			} else if p != nil && p.resident() {
				resident = append(resident, p)
			}
		}
	}
	for _, p := range resident {
		if p.resident() { // it may be in the range twice
			err = cmp.Or(err, s.system.evict(p))
		}
	}
	return err
}
